/* Check a table's data, and build the indexes that look-ups use. */
#include <stdlib.h>

#include "rgl_fpenv.h"
#include "rgl_layers.h"

int rgl_check_sizes(const rgl_data_2 *data) {
    const rgl_data_1 *d = &data->base;
    if (d->x_nodes > RGL_MAX_AXIS_NODES || d->y_nodes > RGL_MAX_AXIS_NODES ||
        (double)d->x_nodes * (double)d->y_nodes > RGL_MAX_NODES ||
        d->range_segments > RGL_MAX_SEGMENTS || d->band_segments > RGL_MAX_SEGMENTS ||
        data->envelope.lobe_segments > RGL_MAX_SEGMENTS ||
        data->envelope.patch_count > RGL_MAX_SEGMENTS)
        return RGL_FILE_TOO_LARGE;
    int sound = d->x_nodes >= 2 && d->y_nodes >= 2 && d->liquid_rows < d->x_nodes &&
                d->range_segments >= 1 && (d->degree == 3 || d->degree == 5);
    return sound ? RGL_OK : RGL_BAD_TABLE;
}

int rgl_rises(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!(fabs(values[i]) < 1e100) || (i && !(values[i] - values[i - 1] > 1e-100))) return 0;
    return 1;
}

static int is_point_failure(int status) {
    return status >= RGL_OUT_OF_RANGE && status <= RGL_SECOND_LIQUID;
}

static int is_sound(const rgl_data_1 *d) {
    if (!d->x || !d->y || !d->potential || !d->surfaces || !d->cell_flags || !d->range_knots ||
        !d->range || (d->band_segments && !(d->band_knots && d->band)))
        return 0;
    if (d->mesh < RGL_P_T || d->mesh > RGL_RHO_E || d->log_rows < 0 ||
        (size_t)d->log_rows >= d->x_nodes || !(d->gas_constant > 0) || !(d->edge_slack >= 0) ||
        !is_point_failure(d->cut_status) || (d->band_status && !is_point_failure(d->band_status)) ||
        (d->mesh == RGL_RHO_E && d->band_segments))
        return 0;
    if (!rgl_rises(d->x, d->x_nodes) || !(d->x[0] > 1e-100) || !rgl_rises(d->y, d->y_nodes) ||
        !rgl_rises(d->range_knots, d->range_segments + 1) ||
        (d->band_segments && !rgl_rises(d->band_knots, d->band_segments + 1)))
        return 0;
    const size_t columns = d->y_nodes - 1;
    for (size_t cell = d->liquid_rows * columns; cell < (d->x_nodes - 1) * columns; cell++)
        if (d->cell_flags[cell] & RGL_CELL_LIQUID) return 0;
    return 1;
}

/* Whether the knots run from 0 to `strips`, with one at every whole number. */
static int fills_every_strip(const double *knots, size_t patches, size_t strips) {
    if (!rgl_rises(knots, patches + 1) || knots[0] != 0 || knots[patches] != (double)strips)
        return 0;
    for (size_t k = 0; k < patches; k++)
        if (knots[k + 1] > floor(knots[k]) + 1) return 0;
    return 1;
}

static int is_envelope_sound(const rgl_data_1 *d, const rgl_envelope_2 *e) {
    if (e->seam == 0) return !e->lobe_segments && !e->patch_count;
    if (!(e->seam > 0 && isfinite(e->seam)) || d->mesh != RGL_P_H || !d->band_segments ||
        d->band_status)
        return 0;
    if (e->lobe_segments &&
        !(e->lobe_knots && e->lobe && rgl_rises(e->lobe_knots, e->lobe_segments + 1)))
        return 0;
    if (!e->patch_count) return 1;
    if (!(e->patch_knots && e->patches && e->patch_status &&
          fills_every_strip(e->patch_knots, e->patch_count, d->band_segments + e->lobe_segments)))
        return 0;
    for (size_t k = 0; k < e->patch_count; k++) {
        const int status = e->patch_status[k];
        if (status != RGL_OK && status != RGL_REDUCED_ACCURACY && !is_point_failure(status))
            return 0;
    }
    return 1;
}

static uint64_t properties_of(const rgl_data_1 *data) {
    const uint64_t needing[] = {RGL_WITH_VISCOSITY, RGL_WITH_CONDUCTIVITY,
                                RGL_ONLY(RGL_FUNDAMENTAL_DERIVATIVE)};
    uint64_t properties = RGL_ONLY(RGL_PROPERTY_COUNT) - 1;
    for (int surface = 0; surface < RGL_ENHANCEMENT; surface++)
        if (!(data->surface_mask >> surface & 1)) properties &= ~needing[surface];
    return properties;
}

static int index_fixed_composition(rgl_table *table) {
    table->hottest_twin = rgl_hottest_twin(table);
    int status = rgl_make_outline(table);
    if (status == RGL_OK) status = rgl_make_seeds(table);
    if (status == RGL_OK) table->bounded = rgl_is_table_bounded(table);
    return status;
}

/* `layers` is NULL for a table without variables. */
static RGL_NEVER_INLINE int create(const rgl_data_2 *whole, const rgl_layers_2 *layers,
                                   rgl_table **out) {
    if (out) *out = NULL;
    if (!whole || !out) return RGL_BAD_ARGUMENT;
    const rgl_data_1 *data = &whole->base;
    int status = rgl_check_sizes(whole);
    if (status == RGL_OK && layers) status = rgl_check_layer_sizes(layers);
    if (status != RGL_OK) return status;
    if (!is_sound(data) || !is_envelope_sound(data, &whole->envelope)) return RGL_BAD_TABLE;
    if (layers && !rgl_are_layers_sound(data, layers)) return RGL_BAD_TABLE;
    rgl_table *table = calloc(1, sizeof *table);
    if (!table) return RGL_NO_MEMORY;
    table->data = *data, table->envelope = whole->envelope;
    if (layers) table->layers = *layers;
    table->rows = data->x_nodes - 1, table->columns = data->y_nodes - 1;
    table->lanes = rgl_widest_lanes(), table->properties = properties_of(data);
    table->plain = 1;
    for (size_t cell = 0; cell < table->rows * table->columns; cell++)
        table->plain &= !data->cell_flags[cell];
    status = rgl_make_axis(&table->x, data->x, data->x_nodes, 1);
    if (status == RGL_OK) status = rgl_make_axis(&table->y, data->y, data->y_nodes, 0);
    if (status == RGL_OK)
        status = layers ? rgl_index_layers(table) : index_fixed_composition(table);
    if (status == RGL_OK) *out = table;
    else rgl_close(table);
    return status;
}

int rgl_create(const rgl_data_2 *data, const rgl_layers_2 *layers, rgl_table **table) {
    fenv_t caller;
    rgl_enter(&caller);
    const int status = create(data, layers, table);
    rgl_leave(&caller);
    return status;
}

int rgl_create_2(const rgl_data_2 *data, rgl_table **table) {
    return rgl_create(data, NULL, table);
}

int rgl_create_layered_2(const rgl_data_1 *data, const rgl_layers_2 *layers, rgl_table **table) {
    if (!data || !layers) return rgl_create_2(NULL, table);
    const rgl_data_2 whole = {.base = *data};
    return rgl_create(&whole, layers, table);
}

int rgl_create_1(const rgl_data_1 *data, rgl_table **table) {
    if (!data) return rgl_create_2(NULL, table);
    const rgl_data_2 whole = {.base = *data};
    return rgl_create_2(&whole, table);
}

const rgl_data_1 *rgl_data_of(const rgl_table *table) { return table ? &table->data : NULL; }

void rgl_close(rgl_table *table) {
    if (!table) return;
    rgl_free_axis(&table->x), rgl_free_axis(&table->y);
    for (int axis = 0; axis < RGL_BOUNDARY_AXES; axis++)
        rgl_free_axis(&table->layer_index.boundary[axis]);
    rgl_free_outline(&table->outline);
    for (int pair = 0; pair < RGL_PAIR_COUNT; pair++) rgl_free_seeds(&table->seeds[pair]);
    free(table->storage);
    free(table);
}
