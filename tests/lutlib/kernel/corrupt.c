/* Spoil a table's numbers in memory, as a file with a right checksum could, and look states up.
 * Under the sanitizers, this shows that validation leaves no way out of bounds and no endless loop.
 * The table itself comes first, with far more states.
 * Usage: corrupt TABLE ROUNDS */
#include "spoiling.h"

#define SOUND_ROUNDS 30

/* The inputs of a state in a sound table. Knots crowd where its curves turn or close. */
static void choose_state(const rgl_table *sound, int pair, double given[2]) {
    const int inputs[] = {rgl_input(pair, 0), rgl_input(pair, 1)};
    const rgl_data_1 *d = &sound->data;
    const rgl_envelope_2 *e = &sound->envelope;
    double x = between(sound->x.low, sound->x.high);
    if (d->band_segments && !below(4)) x = d->band_knots[below(d->band_segments + 1)];
    if (e->lobe_segments && !below(4)) x = e->lobe_knots[below(e->lobe_segments + 1)];
    if (below(3) || rgl_state(sound, RGL_P_QUALITY, x, (double)below(3) / 2, 2, inputs, given, NULL,
                              0) >= RGL_OUT_OF_RANGE)
        rgl_state(sound, d->mesh, x, between(sound->y.low, sound->y.high), 2, inputs, given, NULL,
                  RGL_CLAMP);
}

/* A third of the inputs lie far from the table's, or are no numbers. */
static void look_up(const rgl_table *sound, const rgl_table *table) {
    enum { SIZE = 70 };
    const int wanted[] = {RGL_RHO, RGL_S, RGL_C, RGL_PHASE, RGL_CONDUCTIVITY};
    for (int pair = 0; pair <= RGL_RHO_S; pair++) {
        double given[2][SIZE], values[COUNT_OF(wanted) * SIZE], warm[2 * SIZE];
        signed char statuses[SIZE];
        for (int i = 0; i < SIZE; i++) {
            double inputs[2];
            choose_state(sound, pair, inputs);
            for (int k = 0; k < 2; k++) {
                const double value = inputs[k] * (below(4) ? 1 : between(0.5, 1.5));
                given[k][i] = below(8) ? value : odd(value), warm[2 * i + k] = odd(value);
            }
        }
        rgl_states(table, pair, SIZE, given[0], given[1], COUNT_OF(wanted), wanted, values,
                   statuses, below(2) ? warm : NULL, (int)below(8));
    }
}

static double *spoil_an_array(rgl_data_2 *data) {
    enum { CURVE_PAIR = 2 * RGL_CURVE_TERMS, SIDES = 4 * CURVE_PAIR };
    enum { PATCH = RGL_PATCH_QUANTITIES * RGL_CURVE_TERMS * RGL_CURVE_TERMS };
    rgl_data_1 *d = &data->base;
    rgl_envelope_2 *e = &data->envelope;
    const size_t cells = (d->x_nodes - 1 + d->liquid_rows) * (d->y_nodes - 1);
    const array_of_doubles arrays[] = {
        {&d->x, d->x_nodes},
        {&d->y, d->y_nodes},
        {&d->potential, cells * (size_t)((d->degree + 1) * (d->degree + 1))},
        {&d->range_knots, d->range_segments + 1},
        {&d->range, d->range_segments * CURVE_PAIR},
        {&d->band_knots, d->band_segments ? d->band_segments + 1 : 0},
        {&d->band, d->band_segments * SIDES},
        {&e->lobe_knots, e->lobe_segments ? e->lobe_segments + 1 : 0},
        {&e->lobe, e->lobe_segments * SIDES},
        {&e->patch_knots, e->patch_count ? e->patch_count + 1 : 0},
        {&e->patches, e->patch_count * PATCH}};
    return spoil_one_of(arrays, COUNT_OF(arrays));
}

static void spoil_scalars(rgl_data_2 *data) {
    rgl_data_1 *d = &data->base;
    rgl_envelope_2 *e = &data->envelope;
    double *reals[] = {&d->gas_constant, &d->T_critical, &d->p_critical,
                       &d->T_min,        &d->T_max,      &d->p_min,
                       &d->p_max,        &d->edge_slack, &d->T_enhancement};
    int *wholes[] = {&d->mesh, &d->log_rows, &d->surface_mask, &d->band_status, &d->cut_status};
    if (!below(3)) *reals[below(COUNT_OF(reals))] = odd(1);
    if (!below(3)) *wholes[below(COUNT_OF(wholes))] = (int)below(14) - 2;
    if (!below(8)) d->liquid_rows = below(d->liquid_rows + 1);
    if (!below(4)) e->seam = odd(1); /* this may turn a pure fluid's dome into an envelope */
    if (!below(8)) e->patch_count = below(2) * below(e->patch_count + 1);
}

int main(int argc, char **argv) {
    rgl_table *sound, *table;
    if (argc < 3 || rgl_open(argv[1], &sound)) return 2;
    for (int round = 0; round < SOUND_ROUNDS; round++) look_up(sound, sound);
    int refused = 0, rounds = atoi(argv[2]);
    for (int round = 0; round < rounds; round++) {
        rgl_data_2 data = {sound->data, sound->envelope};
        double *array = spoil_an_array(&data);
        signed char *flags =
            spoiled_bytes(data.base.cell_flags, sound->rows * sound->columns, -128, 127);
        signed char *statuses = spoiled_bytes(data.envelope.patch_status, data.envelope.patch_count,
                                              RGL_OK, RGL_SECOND_LIQUID);
        data.base.cell_flags = flags, data.envelope.patch_status = statuses;
        spoil_scalars(&data);
        refused += rgl_create_2(&data, &table) != RGL_OK;
        if (table) look_up(sound, table);
        rgl_close(table);
        free(array), free(flags), free(statuses);
    }
    rgl_close(sound);
    printf("%d refused, %d served\n", refused, rounds - refused);
    return 0;
}
