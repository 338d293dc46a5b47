# The library inside libpd, as apps embed Pd. Both kinds of libpd are built from Debian's source of
# Pd, each into a program that plays patches.

libpd.source := $(abspath $(or $(DEPS),deps))/source/puredata
libpd.players := $(BUILD)/libpd/single $(BUILD)/libpd/multi
libpd.cflags = -DPD -I$(libpd.source)/src $(if $(findstring multi,$*),-DPDINSTANCE -DPDTHREADS)

ifndef deps
$(libpd.source).done:
	$(Q)sh tools/cross/source.sh $(libpd.source:%/source/puredata=%) bookworm puredata
	$(Q)touch $@

.PRECIOUS: $(BUILD)/libpd/libpd-%.so
$(BUILD)/libpd/libpd-%.so: $(libpd.source).done
	$(Q)mkdir -p $(@D) && echo "  build libpd, $* instance"
	$(Q)$(CC) -w -shared -fPIC -pthread $(libpd.cflags) -DPD_INTERNAL -DUSEAPI_DUMMY -DHAVE_LIBDL \
	  -DHAVE_UNISTD_H -DHAVE_ALLOCA_H -DHAVE_ENDIAN_H -o $@ \
	  $(filter-out %_fftw.c,$(wildcard $(libpd.source)/src/[dgmxz]_*.c)) \
	  $(patsubst %,$(libpd.source)/src/s_%.c,audio audio_dummy inter inter_gui libpdmidi loader \
	  main net path print utf8) -ldl -lm

$(libpd.players): $(BUILD)/libpd/%: tests/libpd/player.c $(BUILD)/libpd/libpd-%.so
	$(Q)$(CC) $(language) $(warnings) $(sanitizers) -g -pthread $(libpd.cflags:-I%=-isystem %) \
	  -o $@ $< $(abspath $(lastword $^))

.PHONY: test-libpd
test-libpd: all probes $(libpd.players)
	$(Q)$(run.python) -m pytest -q $(PYTEST) tests/libpd
endif
