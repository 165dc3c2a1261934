/* The stages of a batch for one state, on any processor. */
#define BLOCK 1
#define RGL_BATCH rgl_single_portable
#include "rgl_batch.h"
