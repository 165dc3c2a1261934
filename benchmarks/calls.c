/* Loops that compiled.py calls through ctypes. */
#define _GNU_SOURCE
#include <fenv.h>
#include <stdint.h>

#include "realgas_lut.h"

/* Switch on or off the traps that OpenFOAM sets. Only glibc has the calls for it. The flag for an
 * inexact result is left raised, as it is in any solver. */
void set_traps(int on) {
#ifdef __GLIBC__
    feclearexcept(FE_ALL_EXCEPT);
    (on ? feenableexcept : fedisableexcept)(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
    volatile double third = 1;
    third /= 3; /* raises "inexact" */
    (void)third, (void)on;
}

/* The arguments of rgl_states, but one scalar call for each state. Its outputs lie together. */
void scalar_calls(const rgl_table *table, int pair, size_t size, const double *first,
                  const double *second, int count, const int *properties, double *values,
                  signed char *status, double *warm, int options) {
    for (size_t i = 0; i < size; i++)
        status[i] = (signed char)rgl_state(table, pair, first[i], second[i], count, properties,
                                           values + count * i, warm ? warm + 2 * i : NULL, options);
}

#ifdef HAS_PREPARED_REQUESTS
/* The same with a prepared request. */
void prepared_calls(const rgl_table *table, int pair, size_t size, const double *first,
                    const double *second, int count, const int *properties, double *values,
                    signed char *status, double *warm, int options) {
    rgl_prepared *prepared;
    rgl_prepare(table, pair, count, properties, options, &prepared);
    for (size_t i = 0; i < size; i++)
        status[i] = (signed char)rgl_prepared_state(prepared, first[i], second[i],
                                                    values + count * i, warm ? warm + 2 * i : NULL);
    rgl_free_prepared(prepared);
}
#endif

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
