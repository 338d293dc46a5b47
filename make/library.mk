# The library as Pd sees it: a binary per object, with the patches beside them.

library := $(BUILD)/qspace
pd.cflags := -Iexternals -isystem "$(PDINCLUDEDIR)" -DPD -DPD_FLOATSIZE=$(FLOATSIZE)

# An object is externals/<name>.c, with any further parts in externals/<name>/.
classes := $(basename $(notdir $(sort $(wildcard externals/*.c))))
externals.objects := $(patsubst %.c,$(BUILD)/obj/%.o, \
  $(sort $(wildcard externals/*.c externals/*/*.c externals/*/*/*.c)))
common.library := $(BUILD)/obj/libqspace-pd.a

$(externals.objects): extra.cflags = $(pd.cflags)

$(common.library): $(filter $(BUILD)/obj/externals/common/%,$(externals.objects)) externals/common
	$(archive)

# pd-lib-builder links and installs in its working folder, so it runs inside the library, and
# needs absolute paths.
with.home = $(if $(filter ~/%,$(firstword $1)),$(subst ~/,$(HOME)/,$1),$1)
absolute = $(if $(filter /%,$(firstword $1))$(findstring :,$1),$1,$(CURDIR)/$1)
place = $(if $($1),$1="$(call absolute,$(call with.home,$($1)))")
root.from.library := $(subst $(space),/,$(patsubst %,..,$(subst /, ,$(library))))
pdlibbuilder = $(MAKE) $(if $(V),,-s) -C $(library) -f $(root.from.library)/make/externals.mk \
  ROOT=$(root.from.library) EMBREE=$(EMBREE) OBJECTS="$(classes)" extension=$(binary.suffix) \
  $(if $(deps),DEPS=$(deps)) $(foreach folder,PDLIBBUILDER_DIR PDDIR PDBINDIR,$(call place,$(folder)))

.PHONY: all binaries patches
all: binaries patches

binaries: $(externals.objects) $(common.library) $(core.library) | patches
	$(Q)mkdir -p $(library)
	+$(Q)$(pdlibbuilder) post $(if $(V),,>/dev/null)

patches:
	$(Q)mkdir -p $(library)
	$(Q)rm -rf $(library)/*.pd $(addprefix $(library)/,docs $(notdir $(wildcard help-patches/*)))
	$(Q)cp -Rp help-patches/* abstractions/* docs $(wildcard README.md) LICENSE \
	  tools/qspace-render $(library)

.PHONY: demo clean
demo: all
	$(Q)PD="$(PD)" sh tools/render-demo.sh $(library) $(BUILD)/demo "$$IN"

clean:
	rm -rf build
