# Links and installs the objects by pd-lib-builder's rules. make/library.mk compiles them first,
# with flags of its own, and runs this inside the library's folder.

include $(ROOT)/make/config.mk

lib.name := qspace
archives := ../obj/libqspace-pd.a ../obj/libqspace.a

parts = $(patsubst $(ROOT)/%,../obj/%,$(wildcard $(ROOT)/externals/$1.c $(ROOT)/externals/$1/*.c))
$(foreach name,$(OBJECTS),$(eval $(name).class.sources := $(call parts,$(name))))

ldflags := $(qs.ldflags)
ldlibs := $(archives) $(qs.ldlibs) $(if $(is.windows),,-ldl)

datafiles := $(wildcard *.pd *.md *.txt LICENSE)
datadirs := $(patsubst %/,%,$(filter %/,$(wildcard */)))

include $(PDLIBBUILDER_DIR)/Makefile.pdlibbuilder

$(executables): $(archives)
