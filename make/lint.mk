# Formatting and static checks. FILES="..." keeps them to some files.

FILES ?= $(shell find core externals tests $(wildcard tools) -name '*.[ch]' -o -name '*.py' | sort)
lint.c = $(filter %.c %.h,$(FILES))
lint.python = $(filter %.py,$(FILES))
lint.typed = $(filter-out tests/%,$(lint.python))
tidy.stamps = $(patsubst %,$(BUILD)/tidy/%.ok,$(sort $(filter %.c,$(FILES))))
tidy.flags = $(language) $(warnings) -Icore -Itests/core $(pd.cflags)

.PHONY: lint lint-text format
lint: lint-text $(tidy.stamps)

lint-text:
	$(if $(lint.c),$(Q)clang-format --dry-run --Werror $(lint.c))
	$(if $(lint.python),$(Q)$(PYTHON) -m flake8 $(lint.python))
	$(if $(lint.typed),$(Q)$(PYTHON) -m mypy --strict --cache-dir $(BUILD)/mypy $(lint.typed))

$(BUILD)/tidy/%.ok: % .clang-tidy
	$(Q)mkdir -p $(@D) && echo "  tidy $<"
	$(Q)clang-tidy --quiet $< -- $(tidy.flags) >$@.log 2>&1 || { cat $@.log; exit 1; }
	$(Q)$(CC) $(tidy.flags) -MM -MP -MT $@ -MF $@.d $<
	$(Q)touch $@

format:
	$(Q)clang-format -i $(lint.c)

-include $(shell find $(BUILD)/tidy -name '*.d' 2>/dev/null)
