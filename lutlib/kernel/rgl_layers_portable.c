/* The look-up in a table with variables, for any processor. */
#include "rgl_compiler.h"

#define LANES RGL_PORTABLE_LANES
#define RGL_LAYERS rgl_layers_portable
#include "rgl_layers_batch.h"
