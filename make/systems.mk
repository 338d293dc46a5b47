# The systems that packages are built for, and how SYSTEM=<one of them> compiles and runs.
# make/dependencies.mk fills $(DEPS)/$(SYSTEM).

systems := windows amd64 arm64 armhf
triplet.windows := x86_64-w64-mingw32
triplet.amd64 := x86_64-linux-gnu
triplet.arm64 := aarch64-linux-gnu
triplet.armhf := arm-linux-gnueabihf
PLATFORM := $(or $(triplet.$(SYSTEM)),$(error SYSTEM is one of: $(systems)))
export PLATFORM

DEPS ?= deps
deps := $(abspath $(DEPS))
system.folder := $(deps)/$(SYSTEM)
system.cflags := -isystem $(system.folder)/include
system.ldflags := -L$(system.folder)/lib
MYSOFA_LIBS = -lmysofa -lz

gsl.source = $(deps)/source/gsl-of-$(RELEASE)

stable := bookworm
# It reads users' files, so it comes from the release with the most mended faults.
release.libmysofa := trixie

ifeq ($(SYSTEM),windows)
  ifeq ($(FLOATSIZE),64)
    $(error SYSTEM=windows builds for single-precision Pd only)
  endif
  RELEASE := $(stable)
  EMBREE := 0
  GSL_LIBS = -lgsl
  LAPACK_LIBS = -llapack
  PDDIR = $(system.folder)/pd
  lapack.users := $(shell grep -rl LAPACKE_ $(or $(ROOT),.)/core)
  built.from.source := gsl lapack libmysofa

  # Wine's helpers would hold open the output of the first program, so they are started apart.
  wine := env WINEPREFIX=$(system.folder)/wine WINEDEBUG=-all WINEDLLOVERRIDES=mscoree,mshtml=
  start.emulator := mkdir -p $(system.folder)/wine && \
    { $(wine) wineserver -p60; $(wine) wineboot; } >/dev/null 2>&1 </dev/null
  system.pd := $(PDDIR)/bin/pd.exe
  PD = $(wine) wine $(system.pd)
else
  # A package needs no newer C library than this release of Debian has.
  RELEASE := bullseye
  built.from.source := libmysofa
  # Embree has no 32-bit build. Bullseye has none for ARM, and its x86-64 one takes 487 MB.
  EMBREE := $(if $(filter-out armhf-% %-bullseye,$(SYSTEM)-$(RELEASE)),3,0)

  # Debian's cross compilers look in their own folders before those of --sysroot.
  sysroot := $(system.folder)/$(RELEASE)
  library.folders := $(sysroot)/usr/lib/$(PLATFORM) $(sysroot)/lib/$(PLATFORM)
  system.cflags += -nostdinc -isystem $(shell $(PLATFORM)-gcc -print-file-name=include) \
    -isystem $(sysroot)/usr/include/$(PLATFORM) -isystem $(sysroot)/usr/include
  system.ldflags += --sysroot=$(sysroot) $(foreach folder,$(library.folders), \
    -B$(folder) -L$(folder) -Wl,-rpath-link,$(folder))

  # A Raspberry Pi 2, a Raspberry Pi 4, and a PC without AVX.
  qemu.armhf := qemu-arm -cpu cortex-a7
  qemu.arm64 := qemu-aarch64 -cpu cortex-a72
  qemu.amd64 := qemu-x86_64 -cpu Nehalem
  EMULATOR = $(qemu.$(SYSTEM)) -L $(sysroot) \
    -E LD_LIBRARY_PATH=$(subst $() ,:,$(library.folders))

  # Debian has had double-precision Pd since trixie.
  double := $(filter 64,$(FLOATSIZE))
  pd.release := $(if $(double),trixie,$(stable))
  pd.root := $(system.folder)/pd$(double)
  system.pd := $(pd.root)/usr/bin/puredata$(double)
  PD = $(qemu.$(SYSTEM)) -L $(pd.root) $(system.pd)
endif
