# What to build with, and where. Included by both Makefile and make/externals.mk.

comma := ,
empty :=
space := $(empty) $(empty)

ifeq ($(origin SYSTEM),command line)
  include $(or $(ROOT),.)/make/systems.mk
endif

ifdef PLATFORM
  CC := $(PLATFORM)-gcc
  AR := $(PLATFORM)-ar
endif

# FLOATSIZE=64 builds for double-precision Pd.
FLOATSIZE ?= 32

# Each variant builds in a folder of its own.
variant := $(strip $(if $(deps),$(SYSTEM),$(PLATFORM)) $(if $(filter 64,$(FLOATSIZE)),double) $(SANITIZE))
BUILD ?= build$(if $(variant),/$(subst $(space),-,$(subst $(comma),-,$(variant))))
PDLIBBUILDER_DIR ?= /usr/share/pd-lib-builder
PDINCLUDEDIR ?= $(if $(PDDIR),$(PDDIR)/src,$(or $(firstword $(wildcard /usr/include/pd \
  /usr/local/include/pd /Applications/Pd*.app/Contents/Resources/src)),$(PROGRAMFILES)/Pd/src))
PD ?= pd

# The python3 first on PATH is not always the one that sees the system's numpy.
PYTHON ?= $(shell for p in /usr/bin/python3 python3; do \
  $$p -c 'import numpy' 2>/dev/null && break; done; echo $$p)

machine := $(shell $(CC) -dumpmachine)
is.x86 := $(filter x86_64% i386% i486% i586% i686%,$(machine))
is.arm32 := $(filter arm-%eabihf armv%eabihf,$(machine))
is.macos := $(findstring darwin,$(machine))
is.windows := $(findstring mingw,$(machine))

# For compiling and linking alike; pd-lib-builder alone would link for 10.6, before clock_gettime.
oldest.macos := $(if $(is.macos),-mmacosx-version-min=11.0)

# Pd 0.53 loads only the customary names; double-precision Pd, only the newer ones.
cpu := $(patsubst aarch64,arm64,$(patsubst x86_64,amd64,$(patsubst i%86,i386, \
  $(firstword $(subst -, ,$(machine))))))
ifeq ($(FLOATSIZE),64)
  binary.suffix := $(if $(is.windows),windows-$(cpu)-64.dll,$(if $(is.macos),darwin,linux)-$(cpu)-64.so)
else
  binary.suffix := $(if $(is.windows),dll,$(if $(is.macos),pd_darwin,pd_linux))
endif

# Embree's major version, or 0 to trace rays without it.
embree.found = $(shell for v in 4 3; do $(CC) $(CPPFLAGS) -E -include embree$$v/rtcore.h -x c \
  /dev/null >/dev/null 2>&1 && echo $$v && exit; done; echo 0)
ifndef EMBREE
  EMBREE := $(embree.found)
endif

# -ffast-math stays off: the guards against NaN depend on it.
OPTIMIZE ?= $(if $(SANITIZE),-O2,-O3) -fno-math-errno -fno-trapping-math
warnings := -Wall -Wextra -Wshadow -Wvla -Wformat=2 -Wstrict-prototypes -Wmissing-prototypes \
  -Wno-missing-field-initializers $(if $(WERROR),-Werror)
sanitizers := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all \
  -fno-omit-frame-pointer)
language := -std=c11 -D_GNU_SOURCE -D_DARWIN_C_SOURCE -DQS_EMBREE=$(EMBREE)$(if \
  $(is.arm32), -D_FILE_OFFSET_BITS=64)

# Pd loads externals with RTLD_GLOBAL, so every symbol but *_setup is hidden.
qs.cflags := $(language) $(OPTIMIZE) -g $(warnings) $(sanitizers) -pthread -fvisibility=hidden \
  -ffunction-sections -fdata-sections -MMD -MP $(if $(is.windows),,-fPIC) $(oldest.macos) \
  $(system.cflags)

# Each binary keeps only the code and the libraries that it uses.
qs.ldflags := $(sanitizers) -pthread $(system.ldflags) \
  $(if $(is.macos),-Wl$(comma)-dead_strip$(comma)-dead_strip_dylibs, \
  -Wl$(comma)--gc-sections$(comma)--as-needed)
LAPACK_LIBS ?= -llapacke -llapack -lblas
GSL_LIBS ?= -lgsl -lgslcblas
MYSOFA_LIBS ?= -lmysofa
qs.ldlibs := $(if $(filter 0,$(EMBREE)),,-lembree$(EMBREE)) $(LAPACK_LIBS) $(GSL_LIBS) \
  $(MYSOFA_LIBS) -lm
