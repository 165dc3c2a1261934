/* Build the index of an axis. */
#include <stdlib.h>

#include "rgl_internal.h"

#define MAX_BINS 16384

/* Bins are as narrow as the narrowest interval, so that one step finds the interval from its bin.
 */
int rgl_make_axis(rgl_axis *axis, const double *nodes, size_t count, int logarithmic) {
    const size_t last = count - 1, most = MAX_BINS > 2 * count ? MAX_BINS : 2 * count;
    axis->low = nodes[0], axis->high = nodes[last], axis->low_bits = rgl_bits(nodes[0]);
    double narrowest = INFINITY;
    for (size_t i = 0; i < last; i++)
        narrowest =
            fmin(narrowest, logarithmic ? (double)(rgl_bits(nodes[i + 1]) - rgl_bits(nodes[i]))
                                        : nodes[i + 1] - nodes[i]);
    axis->bins_per_unit = fmin(1 / narrowest, (double)most / (axis->high - axis->low));
    while (logarithmic &&
           (ldexp(2.0, axis->shift) <= narrowest || rgl_x_bin(axis, axis->high) > most))
        axis->shift++;
#define BIN(value) (logarithmic ? rgl_x_bin(axis, value) : rgl_y_bin(axis, value))
    const size_t bins = BIN(axis->high) + 1;
    axis->bins = malloc(bins * sizeof *axis->bins);
    axis->intervals = malloc(count * sizeof *axis->intervals);
    if (!axis->bins || !axis->intervals) return RGL_NO_MEMORY;
    for (size_t bin = 0, i = 0; bin < bins; bin++) {
        while (i + 1 < last && BIN(nodes[i + 1]) < bin) i++;
        axis->bins[bin] = (int32_t)i;
    }
#undef BIN
    for (size_t i = 0; i < last; i++)
        axis->intervals[i] = (rgl_interval){nodes[i], 1 / (nodes[i + 1] - nodes[i])};
    axis->intervals[last] = (rgl_interval){INFINITY, 0.0};
    return RGL_OK;
}

void rgl_free_axis(rgl_axis *axis) { free(axis->bins), free(axis->intervals); }
