# The core, as a static library that knows nothing of Pd.

core.sources := $(sort $(wildcard core/*/*.c core/*/*/*.c))
simd.level := $(if $(is.x86),avx2,$(if $(is.arm32),neon))
core.objects := $(core.sources:%.c=$(BUILD)/obj/%.o) $(if $(simd.level), \
  $(patsubst %.c,$(BUILD)/obj/%.$(simd.level).o,$(filter %_simd.c,$(core.sources))))
core.library := $(BUILD)/obj/libqspace.a

Q := $(if $(V),,@)
compile = $(Q)mkdir -p $(@D) && echo "  cc $<" && \
  $(CC) -Icore $(qs.cflags) $(extra.cflags) $(CPPFLAGS) $(CFLAGS) -c -o $@ $<
archive = $(Q)rm -f $@ && $(AR) qcs $@ $(filter %.o,$^)

$(BUILD)/obj/%_simd.o: extra.cflags = -ffp-contract=fast
$(BUILD)/obj/%.avx2.o: extra.cflags = -ffp-contract=fast -mavx2 -mfma -DQS_BUILDING_AVX2 \
  $(if $(is.windows),-Wa$(comma)-muse-unaligned-vector-move)

# 32-bit NEON flushes denormals, so gcc uses it only under -funsafe-math-optimizations. What else
# that implies is turned off again; it does not touch the guards against NaN.
$(BUILD)/obj/%.neon.o: extra.cflags = -ffp-contract=fast -march=armv7-a -mfpu=neon-vfpv4 \
  -DQS_BUILDING_NEON -funsafe-math-optimizations -fno-associative-math -fno-reciprocal-math \
  -fsigned-zeros

$(BUILD)/obj/%.$(simd.level).o: %.c make/config.mk
	$(compile)

$(BUILD)/obj/%.o: %.c make/config.mk
	$(compile)

# The folders are prerequisites so that a removed source leaves the archive.
$(core.library): $(core.objects) $(sort $(dir $(core.sources)))
	$(archive)

.PHONY: core
core: $(core.library)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
