/* The quick scalar look-up for any processor. */
#define RGL_QUICK rgl_quick_portable
#include "rgl_quick.h"
