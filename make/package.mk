# Installing, and the package for deken, Pd's "Find externals".

version = $(shell sed -n 's/.* VERSION \([0-9.]*\).*/\1/p' help-patches/qspace-meta.pd)

# pd-lib-builder runs in another folder, so it needs absolute paths.
with.home = $(if $(filter ~/%,$(firstword $1)),$(subst ~/,$(HOME)/,$1),$1)
absolute = $(if $(filter /%,$(firstword $1))$(findstring :,$1),$1,$(CURDIR)/$1)
place = $(if $($1),$1="$(call absolute,$(call with.home,$($1)))")

.PHONY: install uninstall dist
install uninstall: all
	$(Q)$(pdlibbuilder) $@ $(call place,DESTDIR) $(call place,PDLIBDIR)

dist: all
	$(Q)sh tools/make-package.sh $(library) $(BUILD)/dist $(version)
