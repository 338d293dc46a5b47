# For Windows: Pd to link against and test in, and the parts of GSL and LAPACK that the core uses.

dependencies: $(here)/pd/bin/pd.exe $(here)/lib/libgsl.a $(here)/lib/liblapack.a

pd.sources = $(filter-out %_fftw.c,$(wildcard $(source)/puredata/src/[dgmx]_*.c)) \
  $(patsubst %,$(source)/puredata/src/s_%.c,audio audio_dummy file inter inter_gui \
  loader main midi midi_dummy net path print utf8)

$(here)/pd/bin/pd.exe: $(source)/puredata.done
	@echo "  build Pd"
	@mkdir -p $(@D) $(here)/pd/src
	@cp $(source)/puredata/src/*.h $(here)/pd/src
	@$(cc) -O1 -shared -DPD -DPD_INTERNAL -DUSEAPI_DUMMY -DWISH='"wish86.exe"' -o $(@D)/pd.dll \
	  $(filter-out %libpdreceive.c,$(pd.sources)) -lws2_32 -lwinmm -lole32 -static \
	  -Wl,--export-all-symbols
	@$(cc) -o $@ $(source)/puredata/src/s_entry.c $(@D)/pd.dll

gsl.folders := sys err complex cblas blas block vector matrix permutation linalg poly specfunc \
  rng randist fit fft sort statistics interpolation integration

$(here)/gsl/config.h: $(source)/gsl.done
	@echo "  configure GSL"
	@mkdir -p $(@D) $(here)/include
	@cd $(@D) && { $(source)/gsl/configure --host=$(PLATFORM) --disable-shared \
	  --disable-dependency-tracking CC=$(PLATFORM)-gcc CFLAGS='-O1 -w' && \
	  $(MAKE) -C gsl; } >log 2>&1 || { cat log; exit 1; }
	@cp -RL $(@D)/gsl $(here)/include

$(here)/gsl/%.done: $(here)/gsl/config.h
	@echo "  build GSL's $*"
	@$(MAKE) -C $(@D)/$* >$@.log 2>&1 || { cat $@.log; exit 1; }
	@touch $@

$(here)/lib/libgsl.a: $(gsl.folders:%=$(here)/gsl/%.done)
	@mkdir -p $(@D)
	@rm -f $@ && $(PLATFORM)-ar qcs $@ $(gsl.folders:%=$(here)/gsl/%/*.o)

$(here)/lib/liblapack.a: $(source)/lapack.done $(lapack.users)
	@echo "  build LAPACK"
	@mkdir -p $(@D) $(here)/include
	@sh tools/cross/lapack.sh $(source)/lapack $(here)/lapack $(PLATFORM) \
	  $$(grep -oh 'LAPACKE_[a-z_0-9]*' $(lapack.users))
	@cp $(source)/lapack/LAPACKE/include/*.h $(here)/lapack/lapacke_mangling.h $(here)/include
	@cp $(here)/lapack/liblapack.a $@
