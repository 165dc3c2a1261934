/* The quick scalar look-up in plain C99. */
#define RGL_QUICK rgl_quick_portable
#include "rgl_quick.h"
