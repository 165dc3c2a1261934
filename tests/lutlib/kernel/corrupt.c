/* Spoil a table's numbers in memory, as a file with a right checksum could, and look states up.
 * Under the sanitizers, this shows that validation leaves no way out of bounds and no endless loop.
 * Usage: corrupt TABLE ROUNDS */
#include <stdio.h>
#include <stdlib.h>

#include "rgl_internal.h"

static uint64_t state = 88172645463325252u;

static size_t below(size_t limit) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return (size_t)(state % limit);
}

static double odd(double value) {
    const double choices[] = {NAN,    INFINITY, -INFINITY,     0,          -value, 1e300, -1e300,
                              1e-300, 1e90,     value * 1.001, value * 1e6};
    return choices[below(sizeof choices / sizeof *choices)];
}

static void *copy_of(const void *values, size_t bytes) {
    return memcpy(malloc(bytes), values, bytes);
}

int main(int argc, char **argv) {
    rgl_table *sound, *table;
    if (argc < 3 || rgl_open(argv[1], &sound)) return 2;
    int refused = 0, rounds = atoi(argv[2]);
    for (int round = 0; round < rounds; round++) {
        rgl_data_1 d = sound->data;
        const size_t cells = sound->rows * sound->columns;
        const double **fields[] = {&d.x,     &d.y,          &d.potential, &d.range_knots,
                                   &d.range, &d.band_knots, &d.band};
        const size_t sizes[] = {d.x_nodes,
                                d.y_nodes,
                                (cells + d.liquid_rows * sound->columns) * 16,
                                d.range_segments + 1,
                                d.range_segments * 16,
                                d.band_segments + 1,
                                d.band_segments * 64};
        double *reals[] = {&d.gas_constant, &d.T_critical, &d.T_min,      &d.T_max,
                           &d.p_min,        &d.p_max,      &d.edge_slack, &d.T_enhancement};
        int *wholes[] = {&d.mesh, &d.log_rows, &d.surface_mask, &d.band_status, &d.cut_status};
        const size_t which = below(7);
        double *spoiled = copy_of(*fields[which], sizes[which] * sizeof(double));
        signed char *flags = copy_of(d.cell_flags, cells);
        *fields[which] = spoiled, d.cell_flags = flags;
        for (size_t n = below(2) ? below(3) : below(sizes[which]); n; n--) {
            const size_t at = below(3) ? below(sizes[which]) : sizes[which] - 1;
            spoiled[at] = odd(spoiled[at]);
        }
        for (size_t n = below(2) * below(cells); n; n--)
            flags[below(cells)] = (signed char)((int)below(256) - 128);
        if (!below(3)) *reals[below(8)] = odd(1);
        if (!below(3)) *wholes[below(5)] = (int)below(12) - 2;
        if (!below(8)) d.liquid_rows = below(d.liquid_rows + 1);
        refused += rgl_create_1(&d, &table) != RGL_OK;
        for (int pair = 0; table && pair <= RGL_T_QUALITY; pair++) {
            enum { SIZE = 70 };
            const double typical[] = {2e6, 260, 50, 0, 0, 3e5, 3e5, 1500, 0, 0.5};
            const int wanted[] = {RGL_RHO, RGL_S, RGL_C, RGL_PHASE, RGL_CONDUCTIVITY};
            double given[2][SIZE], values[5 * SIZE], warm[2 * SIZE];
            signed char statuses[SIZE];
            for (int k = 0; k < 2 * SIZE; k++) {
                const double value =
                    typical[rgl_input(pair, k % 2)] * (0.5 + (double)below(1000) / 1000);
                given[k % 2][k / 2] = below(8) ? value : odd(value), warm[k] = odd(value);
            }
            rgl_states(table, pair, SIZE, given[0], given[1], 5, wanted, values, statuses,
                       below(2) ? warm : NULL, (int)below(8));
        }
        rgl_close(table);
        free(spoiled), free(flags);
    }
    rgl_close(sound);
    printf("%d refused, %d served\n", refused, rounds - refused);
    return 0;
}
