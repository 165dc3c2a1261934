/* As corrupt.c, for a bicubic table with two variables. Usage: corrupt_layers TABLE ROUNDS */
#include "rgl_layers.h"
#include "spoiling.h"

static double mostly(double value) { return below(8) ? value : odd(value); }

static void look_up(const rgl_table *sound, const rgl_table *table) {
    enum { SIZE = 37 };
    const int wanted[] = {RGL_S, RGL_C, RGL_PHASE, RGL_CONDUCTIVITY, RGL_DHDX1_PT, RGL_DEDX2_PT};
    for (int pair = 0; pair <= RGL_RHO_S; pair++) {
        const int inputs[] = {rgl_input(pair, 0), rgl_input(pair, 1)};
        double given[2][SIZE], variables[2 * SIZE], values[COUNT_OF(wanted) * SIZE], warm[2 * SIZE];
        signed char statuses[SIZE];
        for (int i = 0; i < SIZE; i++) {
            double x[2], found[2];
            for (int k = 0; k < 2; k++) {
                const double *range = rgl_range_of(&sound->layers, k);
                x[k] = between(range[RGL_LOWEST], range[RGL_HIGHEST]);
            }
            const double T = below(2) ? sound->y.low : between(sound->y.low, sound->y.high);
            rgl_state_at(sound, RGL_P_T, between(sound->x.low, sound->x.high), T, 2, x, 2, inputs,
                         found, NULL, RGL_CLAMP);
            for (int k = 0; k < 2; k++) {
                given[k][i] = mostly(found[k]), variables[k * SIZE + i] = mostly(x[k]);
                warm[2 * i + k] = odd(found[k]);
            }
        }
        rgl_states_at(table, pair, below(4) ? SIZE : 1, given[0], given[1], 2, variables,
                      COUNT_OF(wanted), wanted, values, statuses, below(2) ? warm : NULL,
                      (int)below(8));
    }
}

static double *spoil_an_array(rgl_data_1 *d, rgl_layers_2 *l) {
    const size_t cells = (d->x_nodes - 1) * (d->y_nodes - 1);
    const array_of_doubles arrays[] = {
        {&d->x, d->x_nodes},
        {&d->y, d->y_nodes},
        {&l->variable_ranges, l->variable_count * RGL_RANGE_QUANTITIES},
        {&l->parcels, RGL_PARCEL_QUANTITIES * RGL_CORNERS},
        {&l->groups, l->group_count * RGL_CORNERS},
        {&l->layers, cells * (l->polynomial_count + l->root_count) * 16},
        {&l->boundary_p, l->boundary_steps[0] + 1},
        {&l->boundary_first, l->boundary_steps[1] + 1},
        {&l->boundary_second, l->boundary_steps[2] + 1}};
    return spoil_one_of(arrays, COUNT_OF(arrays));
}

int main(int argc, char **argv) {
    rgl_table *sound, *table;
    if (argc < 3 || rgl_open(argv[1], &sound)) return 2;
    int refused = 0, rounds = atoi(argv[2]);
    for (int round = 0; round < rounds; round++) {
        rgl_data_1 data = sound->data;
        rgl_layers_2 layers = sound->layers;
        double *array = spoil_an_array(&data, &layers);
        signed char *degrees = spoiled_bytes(layers.layer_degrees, 2 * layers.polynomial_count, -1,
                                             RGL_MAX_DEGREE + 1);
        signed char *powers =
            spoiled_bytes(layers.root_powers, layers.root_count * layers.group_count,
                          -RGL_MAX_ROOT_POWER, RGL_MAX_ROOT_POWER);
        layers.layer_degrees = degrees, layers.root_powers = powers;
        refused += rgl_create_layered_2(&data, &layers, &table) != RGL_OK;
        if (table) look_up(sound, table);
        rgl_close(table);
        free(array), free(degrees), free(powers);
    }
    rgl_close(sound);
    printf("%d refused, %d served\n", refused, rounds - refused);
    return 0;
}
