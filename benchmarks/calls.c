/* Loops that lookup.py times through ctypes, on a compiled-in air table. */
#define _GNU_SOURCE
#include <fenv.h>
#include <stdint.h>

#include "realgas_lut.h"

/* Switch on or off the traps that OpenFOAM sets. Only glibc has the calls for it. */
void set_traps(int on) {
#ifdef __GLIBC__
    feclearexcept(FE_ALL_EXCEPT);
    (on ? feenableexcept : fedisableexcept)(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    (void)on;
}

/* One scalar call for each state. */
void scalar_calls(const rgl_table *table, size_t size, const double *p, const double *T,
                  double *out) {
    const int wanted[] = {RGL_RHO, RGL_H, RGL_S, RGL_E};
    for (size_t i = 0; i < size; i++)
        rgl_state(table, RGL_P_T, p[i], T[i], 4, wanted, out + 4 * i, NULL, 0);
}

/* The floor: read both inputs and both cache lines of a cell that is already known, and write four
 * outputs. */
void read_and_write(const double *cells, const int32_t *index, size_t size, const double *x,
                    const double *y, double *out) {
    for (size_t i = 0; i < size; i++) {
        const double *cell = cells + 16 * (size_t)index[i];
        out[i] = cell[0] + x[i], out[size + i] = cell[7] + y[i];
        out[2 * size + i] = cell[8], out[3 * size + i] = cell[15];
    }
}
