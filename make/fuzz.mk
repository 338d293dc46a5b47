# libFuzzer on each file reader in turn, under ASan and UBSan. ONLY=<word> keeps some readers.
# The corpus, and any input that failed, stay in $(BUILD)/fuzz/.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 600

fuzz.folder := $(BUILD)/fuzz
fuzz.sanitizers := address,undefined,float-cast-overflow
fuzz.programs := $(patsubst tests/fuzz/fuzz_%.c,$(fuzz.folder)/%, \
  $(call only,$(sort $(wildcard tests/fuzz/fuzz_*.c))))
fuzz.objects := $(patsubst %.c,$(fuzz.folder)/objects/%.o,tests/fuzz/check.c \
  $(addprefix core/base/,error.c file.c memory.c task.c text.c) core/dsp/curve.c \
  $(filter-out core/scene/rays/rays.c,$(wildcard core/scene/*.c core/scene/*/*.c)))
fuzz.cflags := $(language) -Icore -O2 -g -fno-sanitize-recover=all

$(fuzz.folder)/objects/%.o: %.c $(wildcard core/base/*.h core/scene/*.h core/scene/*/*.h tests/fuzz/*.h)
	$(Q)mkdir -p $(@D) && echo "  cc $<"
	$(Q)$(FUZZ_CC) $(fuzz.cflags) -fsanitize=fuzzer-no-link,$(fuzz.sanitizers) \
	  $(fuzz.coverage) -c -o $@ $<

# Tracing comparisons helps to guess keywords, but only slows the geometry down.
$(addprefix $(fuzz.folder)/objects/core/scene/,repair/%.o fit/%.o rays/tree.o geometry.o): \
  fuzz.coverage = -fno-sanitize-coverage=trace-cmp

$(fuzz.programs): $(fuzz.folder)/%: $(fuzz.folder)/objects/tests/fuzz/fuzz_%.o $(fuzz.objects)
	$(Q)$(FUZZ_CC) -fsanitize=fuzzer,$(fuzz.sanitizers) -o $@ $^ -lm

.PHONY: fuzz
fuzz: $(fuzz.programs)
	$(Q)$(PYTHON) tests/fuzz/seeds.py $(fuzz.folder)
	$(Q)for program in $^; do $$program -max_total_time=$(FUZZ_SECONDS) -max_len=4096 -timeout=60 \
	  -rss_limit_mb=2048 -print_final_stats=1 -artifact_prefix=$$program- $$program-corpus \
	  || exit 1; done
