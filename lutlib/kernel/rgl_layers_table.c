/* Check the layers of a table with composition variables, and find its boundary. */
#include "rgl_layers.h"

static const double *boundary_knots(const rgl_layers_2 *layers, int axis) {
    return axis == 0   ? layers->boundary_p
           : axis == 1 ? layers->boundary_first
                       : layers->boundary_second;
}

static size_t box_count(const rgl_layers_2 *layers) {
    return layers->boundary_steps[0] * layers->boundary_steps[1] * layers->boundary_steps[2];
}

int rgl_check_layer_sizes(const rgl_layers_2 *layers) {
    double boxes = 1;
    for (int axis = 0; axis < RGL_BOUNDARY_AXES; axis++)
        boxes *= (double)layers->boundary_steps[axis];
    if (layers->variable_count > RGL_MAX_VARIABLES || layers->group_count > RGL_MAX_GROUPS ||
        layers->polynomial_count > RGL_MAX_LAYERS ||
        layers->root_count > RGL_MAX_LAYERS - layers->polynomial_count ||
        layers->surface_layer_count > RGL_MAX_LAYERS || boxes > RGL_MAX_AXIS_NODES)
        return RGL_FILE_TOO_LARGE;
    const int has_all = layers->variable_count && layers->group_count && layers->polynomial_count &&
                        layers->surface_layer_count && boxes;
    return has_all ? RGL_OK : RGL_BAD_TABLE;
}

static int are_within(const signed char *values, size_t count, int low, int high) {
    for (size_t k = 0; k < count; k++)
        if (values[k] < low || values[k] > high) return 0;
    return 1;
}

static int are_variables_sound(const rgl_layers_2 *layers) {
    for (int k = 0; k < (int)layers->variable_count; k++) {
        const double *range = rgl_range_of(layers, k);
        if (layers->variable_names[(k + 1) * RGL_NAME_LENGTH - 1] || !rgl_rises(range, 2) ||
            range[RGL_LOWEST] < 0 || !(range[RGL_SKEW] > 0 && isfinite(range[RGL_SKEW])))
            return 0;
    }
    return 1;
}

static int is_boundary_sound(const rgl_data_1 *data, const rgl_layers_2 *layers) {
    for (int axis = 0; axis < RGL_BOUNDARY_AXES; axis++) {
        const double *knots = boundary_knots(layers, axis);
        const size_t steps = layers->boundary_steps[axis];
        if (!rgl_rises(knots, steps + 1) || knots[0] != (axis ? 0 : data->x[0]) ||
            knots[steps] != (axis ? 1 : data->x[data->x_nodes - 1]))
            return 0;
    }
    for (size_t k = 0; k < box_count(layers) * 2 * RGL_VERTICES; k++)
        if (!isfinite(layers->boundary[k])) return 0;
    return are_within(layers->boundary_status, box_count(layers), RGL_OUT_OF_RANGE,
                      RGL_SECOND_LIQUID);
}

int rgl_are_layers_sound(const rgl_data_1 *d, const rgl_layers_2 *l) {
    if (!l->variable_names || !l->variable_ranges || !l->parcels || !l->groups ||
        !l->layer_degrees || (l->root_count && !l->root_powers) || !l->surface_degrees ||
        !l->layers || !l->surface_layers || !l->boundary_p || !l->boundary_first ||
        !l->boundary_second || !l->boundary || !l->boundary_status)
        return 0;
    const int is_one_sheet = d->mesh == RGL_P_T && !d->liquid_rows && !d->band_segments &&
                             (!d->log_rows || (size_t)d->log_rows == d->x_nodes - 1);
    const int fills_axes = d->p_min == d->x[0] && d->p_max == d->x[d->x_nodes - 1] &&
                           d->T_min == d->y[0] && d->T_max == d->y[d->y_nodes - 1];
    return is_one_sheet && fills_axes && d->T_min > 0 && are_variables_sound(l) &&
           is_boundary_sound(d, l) &&
           are_within(l->layer_degrees, 2 * l->polynomial_count, 0, RGL_MAX_DEGREE) &&
           are_within(l->surface_degrees, 2 * l->surface_layer_count, 0, RGL_MAX_DEGREE) &&
           are_within(l->root_powers, l->root_count * l->group_count, -RGL_MAX_ROOT_POWER,
                      RGL_MAX_ROOT_POWER);
}

static rgl_basis basis_of(const signed char *degrees, size_t count) {
    rgl_basis basis = {degrees, count, {0, 0}, 1};
    for (size_t k = 0; k < 2 * count; k++) {
        if (degrees[k] > basis.highest[k % 2]) basis.highest[k % 2] = degrees[k];
        basis.is_one_series &= (size_t)degrees[k] == (k % 2 ? 0 : k / 2);
    }
    return basis;
}

int rgl_index_layers(rgl_table *table) {
    const rgl_layers_2 *layers = &table->layers;
    rgl_layer_index *index = &table->layer_index;
    index->potential = basis_of(layers->layer_degrees, layers->polynomial_count);
    index->surfaces = basis_of(layers->surface_degrees, layers->surface_layer_count);
    for (size_t k = 0; k < layers->group_count * RGL_CORNERS; k++)
        index->R[k % RGL_CORNERS] += layers->groups[k];
    index->clear_from = table->data.T_min, index->clear_to = table->data.T_max;
    for (size_t k = 0; k < box_count(layers) * 2 * RGL_VERTICES; k++) {
        if (k / RGL_VERTICES % 2) index->clear_to = lesser(index->clear_to, layers->boundary[k]);
        else index->clear_from = greater(index->clear_from, layers->boundary[k]);
    }
    rgl_make_profile(table);
    int status = RGL_OK;
    for (int axis = 0; status == RGL_OK && axis < RGL_BOUNDARY_AXES; axis++)
        status = rgl_make_axis(&index->boundary[axis], boundary_knots(layers, axis),
                               layers->boundary_steps[axis] + 1, axis == 0);
    return status;
}

static double between(double start, double end, double way) { return start + way * (end - start); }

static double within_box(const float *vertices, const double way[RGL_BOUNDARY_AXES]) {
    double face[4];
    for (int k = 0; k < 4; k++) face[k] = between(vertices[k], vertices[4 + k], way[0]);
    return between(between(face[0], face[2], way[1]), between(face[1], face[3], way[1]), way[2]);
}

rgl_span rgl_one_phase_span(const rgl_table *table, double p, const double shares[2]) {
    const rgl_layers_2 *layers = &table->layers;
    const rgl_axis *axes = table->layer_index.boundary;
    size_t box = rgl_interval_of(&axes[0], rgl_x_bin(&axes[0], p), p);
    const double *knots = layers->boundary_p + box;
    double way[RGL_BOUNDARY_AXES] = {log(p / knots[0]) / log(knots[1] / knots[0])};
    for (int axis = 1; axis < RGL_BOUNDARY_AXES; axis++) {
        const double share = rgl_clamp(shares[axis - 1], 0, 1);
        const size_t k = rgl_interval_of(&axes[axis], rgl_y_bin(&axes[axis], share), share);
        way[axis] = (share - axes[axis].intervals[k].start) * axes[axis].intervals[k].inverse_width;
        box = box * layers->boundary_steps[axis] + k;
    }
    const float *vertices = layers->boundary + box * 2 * RGL_VERTICES;
    return (rgl_span){greater(within_box(vertices, way), table->data.T_min),
                      lesser(within_box(vertices + RGL_VERTICES, way), table->data.T_max),
                      layers->boundary_status[box]};
}
