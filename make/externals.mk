# Links and installs the objects by pd-lib-builder's rules. make/library.mk compiles them first,
# with flags of its own, and runs this inside the library's folder.

include $(ROOT)/make/config.mk

lib.name := qspace
archives := ../obj/libqspace-pd.a ../obj/libqspace.a

parts = $(patsubst $(ROOT)/%,../obj/%,$(wildcard $(ROOT)/externals/$1.c $(ROOT)/externals/$1/*.c))
$(foreach name,$(OBJECTS),$(eval $(name).class.sources := $(call parts,$(name))))

# pd-lib-builder drops LDFLAGS that come from the environment.
cflags := $(oldest.macos)
ldflags := $(qs.ldflags) $(LDFLAGS)
ldlibs := $(archives) $(qs.ldlibs) $(if $(is.windows),,-ldl)

datafiles := $(wildcard *.pd *.md *.txt LICENSE)
folders := $(patsubst %/,%,$(filter %/,$(wildcard */)))

include $(PDLIBBUILDER_DIR)/Makefile.pdlibbuilder

$(executables): $(archives)

# pd-lib-builder's datadirs cannot hold folders, nor its datafiles programs.
.PHONY: install-folders uninstall
install: install-folders
install-folders:
	$(INSTALL_DIR) "$(installpath)"
	umask 022 && cp -R $(folders) "$(installpath)"
	$(INSTALL) -m 755 qspace-render "$(installpath)"

# Removes what install put there, and leaves anything a user has added.
uninstall:
	find . -type f | while IFS= read -r file; do rm -f "$(installpath)/$$file"; done
	find . -depth -type d | while IFS= read -r folder; do \
	  rmdir "$(installpath)$${folder#.}" 2>/dev/null || true; done
