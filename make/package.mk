# Installing, and the package for deken, Pd's "Find externals".

version = $(shell sed -n 's/.* VERSION \([0-9.]*\).*/\1/p' help-patches/qspace-meta.pd)
package := $(BUILD)/package/qspace

# Raspberry Pi OS compiles for ARMv6, Debian for ARMv7.
arm.version = $(shell echo __ARM_ARCH | $(CC) $(CFLAGS) -E -P -x c -)
deken.cpu = $(if $(is.arm32),armv$(arm.version),$(cpu))
deken.system = $(if $(is.windows),Windows,Linux)-$(deken.cpu)-$(FLOATSIZE)

# make starts again once this file is made, so the dependencies come before everything else.
ifdef deps
  include $(system.folder)/$(RELEASE).ready
  $(system.folder)/$(RELEASE).ready: $(wildcard make/dependencies*.mk) $(lapack.users)
	$(Q)$(MAKE) -f make/dependencies.mk dependencies
	$(Q)touch $@
endif

.PHONY: install uninstall package dist
install uninstall: all
	$(Q)$(pdlibbuilder) $@ $(call place,DESTDIR) $(call place,PDLIBDIR)

package: all
	$(if $(is.macos),$(error make $@ bundles libraries for Linux and Windows only))
	$(Q)rm -rf $(package) && mkdir -p $(dir $(package)) && cp -R $(library) $(package)
	$(Q)LINKER="$(CC) $(patsubst -L%,-B%,$(system.ldflags) $(LDFLAGS))" TOOLS=$(PLATFORM:%=%-) \
	  SYSROOT=$(sysroot) sh tools/bundle-libraries.sh $(package) \
	  $(binary.suffix) $(built.from.source:%=$(deps)/source/%)

dist: package
	$(Q)sh tools/make-package.sh $(package) $(BUILD)/dist $(version) $(deken.system) \
	  $(if $(deps),$(gsl.source)/gsl_*)
