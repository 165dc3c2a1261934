# SPDX-License-Identifier: GPL-3.0-or-later
# The compiler calls of build-debian.sh, which sets HEADERS and RELEASE.
PLUGIN := $(shell grep '\.C$$' Make/files)
KERNEL := $(patsubst ../%.c,build/%.o,$(wildcard ../rgl_*.c))
WARNINGS := -Wall -Wextra

lib/librealGasTable.so: build/plugin.o $(KERNEL)
	mkdir -p lib
	$(CXX) -shared -Wl,--no-undefined $(LDFLAGS) -o $@ $^ -lfluidThermophysicalModels \
	    -lcompressibleTransportModels -lfiniteVolume -lOpenFOAM -lPstream -lnetcdf

# One compiler call for all of the plug-in, because most of the time goes to OpenFOAM's headers.
# Those count as the system's, whose warnings are not ours.
build/plugin.o: $(PLUGIN) $(wildcard */*.H) ../realgas_lut.h | build
	printf '#include "%s"\n' $(PLUGIN) | $(CXX) -x c++ -std=c++14 -O3 -fPIC $(WARNINGS) $(CXXFLAGS) \
	    -DOPENFOAM=$(RELEASE) -DWM_DP -DWM_LABEL_SIZE=32 -DNoRepository \
	    -I. -Itable -Ithermo -Iboundaries -I.. -idirafter "$(HEADERS)" -c - -o $@

build/%.o: ../%.c $(wildcard ../*.h) | build
	$(CC) -std=c99 -O3 -ffp-contract=fast -fno-math-errno -fPIC $(WARNINGS) $(CFLAGS) \
	    -DRGL_WITH_NETCDF -c $< -o $@

build:
	mkdir build
