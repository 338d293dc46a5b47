# `make setup <goals>` installs what those goals need, and then makes them in a new make, which
# sees what has been installed.

goals := $(filter-out setup,$(MAKECMDGOALS))

.PHONY: setup $(goals)
setup:
	@sh tools/install-packages.sh $(goals) $(filter SYSTEM=%,$(MAKEOVERRIDES))
	@$(MAKE) -j$$(getconf _NPROCESSORS_ONLN) all \
	  $(if $(filter SYSTEM=%,$(MAKEOVERRIDES)),,$(if $(filter test test-core,$(goals)),test-programs))
	@$(if $(goals),$(MAKE) $(goals),:)

$(goals): setup
	@:
