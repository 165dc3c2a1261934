/* Find the cell of one state, and evaluate it. A part of rgl_quick.h, whose rules it keeps. */

/* A cell, and a state in it. */
typedef struct {
    core c;
    position at;
    rgl_interval in_x, in_y;
    size_t cell;
    const double *polynomial;
    int flags;
    int lacks_logarithm; /* in s, where few calls need it */
} cell_state;

/* Move to (x, y), and return whether that lies in the same cell. */
RGL_INLINE int move_within(cell_state *state, double x, double y) {
    const double tx = state->at.tx = (x - state->in_x.start) * state->in_x.inverse_width;
    const double ty = state->at.ty = (y - state->in_y.start) * state->in_y.inverse_width;
    return lesser(tx, ty) >= 0 && greater(tx, ty) <= 1;
}

RGL_INLINE const float *surfaces_of(const rgl_data_1 *data, const cell_state *state) {
    return data->surfaces + state->cell * 16 * RGL_SURFACE_COUNT;
}

/* The flags of the cells that cannot serve a request. */
RGL_INLINE int refused_flags(const rgl_request *request) {
    const int refuses_cuts = rgl_curve_decides_phase(&request->table->data, request->pair);
    return RGL_CELL_REDUCED | (refuses_cuts ? RGL_CELL_CUT : 0) |
           (request->wanted & RGL_WITH_TRANSPORT ? RGL_CELL_ROUGH_TRANSPORT : 0);
}

/* Find the cell of (x, y) within the axes. Returns 0 if it cannot serve the request. */
RGL_INLINE int enter(const rgl_request *request, const int degree, double x, double y,
                     cell_state *out) {
    const rgl_table *table = request->table;
    const rgl_data_1 *data = &table->data;
    size_t i = rgl_interval_of(&table->x, rgl_x_bin(&table->x, x), x);
    const size_t j = rgl_interval_of(&table->y, rgl_y_bin(&table->y, y), y);
    const int flags = out->flags = data->cell_flags[i * table->columns + j];
    out->in_x = table->x.intervals[i], out->in_y = table->y.intervals[j];
    out->cell = i * table->columns + j;
    if (flags) { /* by a branch, so that the polynomial is fetched without waiting for the flags */
        if (flags != RGL_CELL_LIQUID &&
            (flags & refused_flags(request) ||
             (flags & RGL_CELL_CUT && !is_clear_of_cuts(table, flags, x, y))))
            return 0;
        if (flags & RGL_CELL_LIQUID) i += table->rows, out->cell += table->rows * table->columns;
    }
    out->polynomial = data->potential + out->cell * (size_t)((degree + 1) * (degree + 1));
    if (request->wanted & RGL_WITH_TRANSPORT) {
        const float *surfaces = surfaces_of(data, out);
        RGL_PREFETCH(surfaces), RGL_PREFETCH(surfaces + 16);
        RGL_PREFETCH(surfaces + 16 * RGL_ENHANCEMENT);
    }
    out->at.per_x = out->in_x.inverse_width, out->at.per_y = out->in_y.inverse_width;
    out->at.log_weight = i < (size_t)data->log_rows, out->at.log_x = 0;
    move_within(out, x, y);
    return 1;
}

/* Evaluate the cell at (x, y). Returns whether the state is tame. */
RGL_INLINE int evaluate(const rgl_table *table, const int mesh, const int degree, const int second,
                        double x, double y, cell_state *state) {
    const double R = table->data.gas_constant;
    if (degree == 3)
        evaluate_cell(mesh, 3, second, R, &state->polynomial, &state->at, x, y, &state->c);
    else evaluate_cell(mesh, 5, second, R, &state->polynomial, &state->at, x, y, &state->c);
    state->lacks_logarithm = state->at.log_weight > 0;
    return is_tame(&state->c, mesh, second);
}

RGL_INLINE void complete_entropy(const rgl_data_1 *data, double x, cell_state *state) {
    if (state->lacks_logarithm) state->c.s -= data->gas_constant * v_log(x);
    state->lacks_logarithm = 0;
}
