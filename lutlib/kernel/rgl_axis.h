/* An uneven axis with an even index, which finds a value's interval in a few steps. */
#ifndef RGL_AXIS_H
#define RGL_AXIS_H

#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include "rgl_compiler.h"

typedef struct {
    double start, inverse_width;
} rgl_interval;

/* A bin names the first interval that it touches. */
typedef struct {
    rgl_interval *intervals; /* ends with one that starts at infinity */
    int32_t *bins;
    double low, high, bins_per_unit;
    uint64_t low_bits;
    int shift;
} rgl_axis;

/* Index nodes that rise strictly. If `logarithmic`, they are positive, and their bins are those of
 * rgl_x_bin; else those of rgl_y_bin. The axis must be zeroed before, and freed even on failure. */
int rgl_make_axis(rgl_axis *axis, const double *nodes, size_t count, int logarithmic);
void rgl_free_axis(rgl_axis *axis);

RGL_INLINE uint64_t rgl_bits(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

RGL_INLINE double rgl_from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* The bits of a positive double rise like its logarithm, which suits an axis of p or rho. */
RGL_INLINE size_t rgl_x_bin(const rgl_axis *axis, double x) {
    return (size_t)((rgl_bits(x) - axis->low_bits) >> axis->shift);
}

RGL_INLINE size_t rgl_y_bin(const rgl_axis *axis, double y) {
    return (size_t)(int32_t)((y - axis->low) * axis->bins_per_unit);
}

/* The interval of a value within the axis. */
RGL_INLINE size_t rgl_interval_of(const rgl_axis *axis, size_t bin, double value) {
    size_t i = (size_t)axis->bins[bin];
    i += value >= axis->intervals[i + 1].start;
    while (value >= axis->intervals[i + 1].start) i++;
    return i;
}

#endif
