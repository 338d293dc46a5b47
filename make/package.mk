# Installing, and the package for deken, Pd's "Find externals".

version = $(shell sed -n 's/.* VERSION \([0-9.]*\).*/\1/p' help-patches/qspace-meta.pd)

.PHONY: install uninstall dist
install uninstall: all
	$(Q)$(pdlibbuilder) $@ $(call place,DESTDIR) $(call place,PDLIBDIR)

dist: all
	$(Q)sh tools/make-package.sh $(library) $(BUILD)/dist $(version)
