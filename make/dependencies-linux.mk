# For Linux: the libraries of $(RELEASE) to build against, and Debian's Pd to test in.

dependencies: $(sysroot)/done

$(sysroot)/done:
	@echo "  fetch $(RELEASE)'s libraries for $(SYSTEM)"
	@sh tools/cross/root.sh $(deps) $(RELEASE) $(SYSTEM) $(@D) libc6-dev liblapacke-dev \
	  libgsl-dev zlib1g-dev libcmocka-dev $(if $(filter-out 0,$(EMBREE)),libembree-dev)
	@touch $@

$(system.pd):
	@echo "  fetch Pd for $(SYSTEM)"
	@sh tools/cross/root.sh $(deps) $(pd.release) $(SYSTEM) $(pd.root) \
	  $(if $(double),puredata64-core,puredata-core puredata-extra) libstdc++6
