/* The batch look-up for any processor. */
#include "rgl_compiler.h"

#define LANES RGL_PORTABLE_LANES
#define RGL_BATCH rgl_batch_portable
#include "rgl_batch.h"
