/* Check that no number which rgl_quick.h reads from a table could make it trap. */
#include "rgl_outline.h"

static int are_bounded(const double *values, size_t count) {
    int bounded = 1;
    for (size_t k = 0; k < count; k++) bounded &= rgl_is_bounded(values[k]);
    return bounded;
}

static int is_axis_bounded(const rgl_axis *axis, size_t intervals) {
    int bounded = rgl_is_bounded(axis->low) && rgl_is_bounded(axis->high);
    for (size_t i = 0; i < intervals; i++)
        bounded &= rgl_is_bounded(axis->intervals[i].inverse_width);
    return bounded;
}

static int is_cell_bounded(const rgl_data_1 *data, size_t cell) {
    const size_t terms = (size_t)((data->degree + 1) * (data->degree + 1));
    const float *surfaces = data->surfaces + cell * 16 * RGL_SURFACE_COUNT;
    int finite = 1; /* no finite float is large enough to matter */
    for (int k = 0; k < 16 * RGL_SURFACE_COUNT; k++) finite &= isfinite(surfaces[k]) != 0;
    return finite && are_bounded(data->potential + cell * terms, terms);
}

/* Its numbers are only added up and compared. */
static int is_outline_bounded(const rgl_outline *outline) {
    int bounded = 1;
    for (size_t k = 0; k < outline->piece_count; k++)
        for (int n = 0; n < 4 * (PIECE_DEGREE + 1); n++)
            bounded &= fabs(outline->pieces[k].quads[PIECE_Y][n / 4][n % 4]) < 1e100;
    return bounded;
}

int rgl_is_table_bounded(const rgl_table *table) {
    const rgl_data_1 *d = &table->data;
    const double constants[] = {d->gas_constant,  1 / d->gas_constant, 1 / table->x.low,
                                d->T_critical,    d->p_critical,       d->rho_critical,
                                d->T_enhancement, table->envelope.seam};
    /* The limits are only compared, and so may be infinite. */
    int bounded = !isnan(d->T_min) && !isnan(d->T_max) && !isnan(d->p_min) && !isnan(d->p_max) &&
                  are_bounded(constants, sizeof constants / sizeof *constants) &&
                  is_axis_bounded(&table->x, table->rows) &&
                  is_axis_bounded(&table->y, table->columns) && is_outline_bounded(&table->outline);
    for (int pair = 0; pair < RGL_PAIR_COUNT; pair++)
        bounded &= rgl_is_bounded(table->seeds[pair].first_line) &&
                   rgl_is_bounded(table->seeds[pair].lines_per_unit);
    const size_t cells = table->rows * table->columns;
    for (size_t cell = 0; bounded && cell < cells; cell++) {
        const int flags = d->cell_flags[cell];
        if (!(flags & RGL_CELL_REDUCED))
            bounded = is_cell_bounded(d, flags & RGL_CELL_LIQUID ? cells + cell : cell);
    }
    return bounded;
}
