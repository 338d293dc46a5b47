# qspace. Plain `make` leaves the library, ready for `pd -path`, in build/qspace/.
# docs/building.md explains the targets and the variables.

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
MAKEFLAGS += --no-print-directory

include make/config.mk
include make/core.mk
include make/library.mk
include make/test.mk
include make/lint.mk
include $(wildcard make/fuzz.mk make/setup.mk make/package.mk)

.PHONY: clean
clean:
	rm -rf build
