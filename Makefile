# qspace. Plain `make` leaves the library, ready for `pd -path`, in build/qspace/.
# docs/building.md explains the targets and the variables.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory

# A file's name is text, whatever characters it has.
override IN := $(value IN)
export IN

ifneq ($(filter setup,$(MAKECMDGOALS)),)
  include make/setup.mk
else
  include make/config.mk
  include make/core.mk
  include make/library.mk
  include make/package.mk
  include make/libpd.mk
  include make/test.mk
  include make/lint.mk
  include $(wildcard make/fuzz.mk)
endif
