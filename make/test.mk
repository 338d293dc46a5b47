# Tests and benchmarks. ONLY="<words>" keeps those with one of the words in their path.

only = $(if $(ONLY),$(sort $(foreach file,$1,$(foreach word,$(ONLY), \
  $(if $(findstring $(word),$(file)),$(file))))),$1)

test.sources := $(sort $(wildcard tests/core/*/*.c))
test.mains := $(foreach file,$(test.sources),$(if $(filter test_%,$(notdir $(file))),$(file)))
test.programs := $(patsubst %.c,$(BUILD)/%,$(call only,$(test.mains)))
test.objects := $(test.sources:%.c=$(BUILD)/obj/%.o)
watched := malloc calloc realloc posix_memalign free pthread_mutex_lock

$(test.objects): extra.cflags = -Itests/core

# A test program is a test_*.c with the other files of its folder and of support/.
helpers = $(patsubst %.c,$(BUILD)/obj/%.o, \
  $(filter $(dir $1)% tests/core/support/%,$(filter-out $(test.mains),$(test.sources))))

.SECONDEXPANSION:
$(test.programs): $(BUILD)/%: $(BUILD)/obj/%.o $$(call helpers,$$*) $(core.library)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(qs.ldflags) $(watched:%=-Wl,--wrap=%) $(LDFLAGS) -o $@ $^ -lcmocka $(qs.ldlibs)

# Objects that only tests and benchmarks load. Two of them watch this machine's C library.
probes := $(patsubst tests/probes/%.c,$(BUILD)/probes/%.$(binary.suffix), \
  $(filter-out $(if $(deps),%/guard~.c %/heap.c),$(wildcard tests/probes/*.c)))

$(probes): $(BUILD)/probes/%.$(binary.suffix): tests/probes/%.c $(common.library) $(core.library)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) -Icore $(pd.cflags) $(filter-out -MMD -MP,$(qs.cflags)) $(CPPFLAGS) -shared \
	  $(qs.ldflags) $(LDFLAGS) -o $@ $^ $(qs.ldlibs) $(probe.ldlibs)

# Benchmarks of the core alone; a tests/bench/bench_*.py runs them.
bench.programs := $(patsubst %.c,$(BUILD)/%,$(wildcard tests/bench/*.c))

$(BUILD)/obj/tests/bench/modes.o: extra.cflags = -ffp-contract=fast

$(bench.programs): $(BUILD)/%: $(BUILD)/obj/%.o $(core.library)
	$(Q)mkdir -p $(@D)
	$(Q)$(CC) $(qs.ldflags) $(LDFLAGS) -o $@ $^ $(qs.ldlibs)

run.python = QSPACE_BUILD=$(BUILD) QSPACE_PD="$(PD)" QSPACE_SANITIZE=$(SANITIZE) \
  QSPACE_SUFFIX=$(binary.suffix) $(if $(deps),QSPACE_LIBRARY=$(package)) \
  QSPACE_REFERENCE="$(REFERENCE)" PYTHONPATH=tests PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

.PHONY: test test-programs test-core test-pd probes bench
test: $(if $(deps),test-system,test-core test-pd)

test-programs: $(test.programs)

test-core: $(test.programs)
	@failed=; for program in $^; do echo $$program; \
	  $(EMULATOR) $$program || failed="$$failed $$program"; done; \
	  test -z "$$failed" || { echo "failed:$$failed"; exit 1; }

probes: $(probes)

# Another system's Pd plays what its package holds, and nothing else.
ifdef deps
  probe.ldlibs := $(if $(is.windows),$(PDDIR)/bin/pd.dll,-ldl -Wl$(comma)-rpath$(comma)$(abspath $(package))/libs)
  test-pd: package emulator
  .PHONY: emulator test-system
  test-system: package probes emulator
	$(Q)env -u MAKEFLAGS -u SYSTEM -u PLATFORM -u FLOATSIZE $(MAKE) all probes
	$(Q)$(run.python) -m pytest -q $(PYTEST) tests/systems \
	  tests/pd/test_every_object.py::test_nonsense_gets_one_error_and_changes_nothing
  emulator:
	$(Q)$(MAKE) -f make/dependencies.mk pd
	$(Q)$(start.emulator)
endif

test-pd: all probes
	$(Q)$(run.python) -m pytest -q $(PYTEST) $(call only,$(sort $(wildcard tests/pd/test_*.py)))

bench: all probes $(bench.programs)
	$(Q)for script in $(call only,$(sort $(wildcard tests/bench/bench_*.py))); do \
	  $(run.python) $$script || exit 1; done

.PHONY: soak
soak: all probes
	$(Q)QSPACE_DAYS=$(DAYS) $(run.python) -m pytest -q -s $(PYTEST) \
	  $(call only,$(sort $(wildcard tests/soak/test_*.py)))
