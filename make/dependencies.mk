# What SYSTEM=<name> is built with and tested in, and the libpd of `make test-libpd`: all made from
# Debian's packages, and kept in $(DEPS). This runs in a make of its own.

.DELETE_ON_ERROR:
include make/systems.mk

here := $(system.folder)
source := $(deps)/source
cc = $(PLATFORM)-gcc $(system.cflags) -w

.PRECIOUS: $(source)/%.done
$(source)/%.done:
	@echo "  fetch $*"
	@sh tools/cross/source.sh $(deps) $(or $(release.$*),$(stable)) $*
	@touch $@

.PHONY: dependencies pd
dependencies: $(here)/lib/libmysofa.a $(gsl.source)/done
	@:
pd: $(system.pd)
	@:

# GSL is under the GPL, so its source goes into the package.
$(gsl.source)/done:
	@mkdir -p $(@D) && cd $(@D) && sh "$(CURDIR)/tools/cross/apt.sh" \
	  $(deps)/apt/$(RELEASE)-amd64 $(RELEASE) amd64 source --download-only gsl
	@touch $@

$(here)/lib/libmysofa.a: $(source)/libmysofa.done | $(sysroot:%=%/done)
	@echo "  build libmysofa"
	@mkdir -p $(here)/libmysofa $(here)/include $(@D)
	@cp $(source)/libmysofa/src/hrtf/mysofa.h $(here)/include
	@echo '#define MYSOFA_EXPORT' >$(here)/include/mysofa_export.h
	@cd $(here)/libmysofa && \
	  printf '#define CPACK_PACKAGE_VERSION_%s 0\n' MAJOR MINOR PATCH >config.h && \
	  echo '#define CMAKE_INSTALL_PREFIX ""' >>config.h && \
	  $(cc) -O2 -fPIC -fvisibility=hidden -I. -I$(here)/include \
	  -c $(patsubst %,$(source)/libmysofa/src/%/*.c,hdf hrtf resampler)
	@rm -f $@ && $(PLATFORM)-ar qcs $@ $(here)/libmysofa/*.o

include make/dependencies-$(if $(sysroot),linux,windows).mk
