/* Find the cells of a block of states, and evaluate them. A part of rgl_batch.h. */

/* How a sheet is chosen: by the cell's flag; not at all, in a table with one; or by name. */
enum { FLAGGED_SHEET, ONLY_SHEET, MAIN_SHEET, LIQUID_SHEET };

/* Choose the sheet of a cell of the main one, and start to fetch its polynomial. */
RGL_INLINE void enter_cell(const rgl_table *table, const int degree, const int sheet, block *b,
                           int k, size_t cell) {
    const size_t terms = (size_t)((degree + 1) * (degree + 1));
    const unsigned char flags = b->flags[k] = (unsigned char)table->data.cell_flags[cell];
    if (sheet != ONLY_SHEET) {
        size_t liquid = flags & RGL_CELL_LIQUID;
        if (sheet != FLAGGED_SHEET && flags & RGL_CELL_CUT) /* any other cell has but one sheet */
            liquid = sheet == LIQUID_SHEET && cell < table->data.liquid_rows * table->columns;
        cell += liquid * (table->rows * table->columns);
    }
    const double *polynomial = table->data.potential + cell * terms;
    for (size_t line = 0; line < terms; line += 8) RGL_PREFETCH(polynomial + line);
    b->cell_numbers[k] = (int32_t)cell, b->cells[k] = polynomial;
}

/* Find the cell of one state, whose x and y lie within the axes. */
RGL_INLINE void locate(const rgl_table *table, const int degree, const int sheet, block *b, int k) {
    const double x = b->x[k], y = b->y[k];
    const size_t i = rgl_interval_of(&table->x, rgl_x_bin(&table->x, x), x);
    const size_t j = rgl_interval_of(&table->y, rgl_y_bin(&table->y, y), y);
    const rgl_interval row = table->x.intervals[i], column = table->y.intervals[j];
    enter_cell(table, degree, sheet, b, k, i * table->columns + j);
    b->log_weight[k] = (size_t)b->cell_numbers[k] < (size_t)table->data.log_rows * table->columns;
    b->start_x[k] = row.start, b->per_x[k] = row.inverse_width;
    b->start_y[k] = column.start, b->per_y[k] = column.inverse_width;
}

RGL_INLINE position position_of(const block *b, int k) {
    position at;
    at.per_x = v_load(b->per_x + k), at.per_y = v_load(b->per_y + k);
    at.tx = (v_load(b->x + k) - v_load(b->start_x + k)) * at.per_x;
    at.ty = (v_load(b->y + k) - v_load(b->start_y + k)) * at.per_y;
    at.log_weight = v_load(b->log_weight + k), at.log_x = v_load(b->log_x + k);
    return at;
}

RGL_INLINE void enter_cells(const rgl_table *table, const int degree, const int sheet,
                            const int32_t *cells, lane_set lanes, block *b) {
    FOR_GROUPS_WITH(k, lanes, b)
        RGL_UNROLL for (int n = k; n < k + LANES; n++)
            enter_cell(table, degree, sheet, b, n, (size_t)cells[n]);
}

/* The same as `locate` for whole groups. */
RGL_INLINE void locate_all(const rgl_table *original, const int degree, lane_set lanes, block *b) {
    if (LANES == 1) {
        while (lanes) locate(original, degree, FLAGGED_SHEET, b, take_lane(&lanes));
        return;
    }
    rgl_table copy; /* stores cannot alias it, so what is read of it stays in registers */
    const rgl_table *table = &copy;
    copy.rows = original->rows, copy.columns = original->columns, copy.data = original->data;
    int32_t i[BLOCK], j[BLOCK];
    find_intervals(&original->x, BY_LOGARITHM, b->x, lanes, b, i, b->start_x, b->per_x);
    find_intervals(&original->y, EVENLY, b->y, lanes, b, j, b->start_y, b->per_y);
    int32_t cells[BLOCK];
    FOR_GROUPS_WITH(k, lanes, b)
        v_store_ints(cells + k, v_load_ints(i + k) * (double)table->columns + v_load_ints(j + k));
    if (table->data.liquid_rows) enter_cells(table, degree, FLAGGED_SHEET, cells, lanes, b);
    else enter_cells(table, degree, ONLY_SHEET, cells, lanes, b);
    const vec log_cells = v_all((double)table->data.log_rows * (double)table->columns);
    FOR_GROUPS_WITH(k, lanes, b)
        v_store(b->log_weight + k,
                v_if_less(v_load_ints(b->cell_numbers + k), log_cells, v_all(1.0), v_all(0.0)));
}

/* Find the cells of whole groups. */
static void locate_cells(const rgl_table *table, lane_set groups, block *b) {
    if (table->data.degree == 3 && groups == ~(lane_set)0) locate_all(table, 3, ~(lane_set)0, b);
    else locate_all(table, table->data.degree, groups, b);
}

/* The states whose cell has one of these flags. */
RGL_INLINE lane_set with_flags(const block *b, unsigned flags) {
    return with_bits(b->flags, flags);
}

/* The states in rows that the liquid sheet has. */
RGL_INLINE lane_set below_liquid_top(const rgl_table *table, const block *b) {
    const vec top = v_all(liquid_top(table));
    lane_set lanes = 0;
    FOR_GROUPS(k, b) lanes |= from_group(v_lanes(v_less(v_load(b->x + k), top)), k);
    return lanes;
}

/* Store a group's x and y, moved into the axes; return a bit for each lane that was within them. */
RGL_INLINE unsigned place(const rgl_table *table, block *b, int k, vec x, vec y) {
    vec held_x = v_clamp(x, table->x.low, table->x.high);
    vec held_y = v_clamp(y, table->y.low, table->y.high);
    v_store(b->x + k, held_x), v_store(b->y + k, held_y);
    return v_at_most(v_abs(x - held_x) + v_abs(y - held_y), v_all(0.0));
}

/* Take x and y from inputs that are the mesh's own. */
static void place_inputs(const rgl_table *table, block *b) {
    const double low[2] = {table->x.low, table->y.low}, high[2] = {table->x.high, table->y.high};
    b->off_axes = limit_pairs(b, b->first, b->second, low, high, b->x, b->y);
}

RGL_INLINE const float *surfaces_of(const rgl_data_1 *data, const block *b, int k) {
    return data->surfaces + (size_t)b->cell_numbers[k] * 16 * RGL_SURFACE_COUNT;
}

/* Transport is fetched meanwhile. All at once, so many requests to memory would stall. */
RGL_INLINE void evaluate_as(const int mesh, const int degree, const int second, const task *job,
                            lane_set lanes, block *b) {
    const rgl_data_1 *data = &job->table->data;
    const double R = data->gas_constant;
    const int transport = job->need.transport;
    FOR_GROUPS_WITH(k, lanes, b) {
        if (transport) RGL_UNROLL for (int n = k; n < k + LANES; n++) {
                RGL_PREFETCH(surfaces_of(data, b, n)), RGL_PREFETCH(surfaces_of(data, b, n) + 16);
            }
        const position at = position_of(b, k);
        evaluate_cell(mesh, degree, second, R, b->cells + k, &at, v_load(b->x + k),
                      v_load(b->y + k), core_at(b, k));
    }
}

RGL_INLINE void evaluate_on(const int mesh, const task *job, int second, lane_set lanes, block *b) {
    if (job->table->data.degree == 5) evaluate_as(mesh, 5, 1, job, lanes, b);
    else if (second) evaluate_as(mesh, 3, 1, job, lanes, b);
    else evaluate_as(mesh, 3, 0, job, lanes, b);
}

/* Evaluate the cells of every group that has one of these lanes. Without `entropy`, s lacks its
 * logarithm. Apart from the polynomials, the long chains of many logarithms overlap. */
static void evaluate_cells(const task *job, int second, int entropy, lane_set lanes, block *b) {
    if (entropy) {
        FOR_GROUPS_WITH(k, lanes, b) v_store(b->log_x + k, v_log(v_load(b->x + k)));
    } else {
        FOR_GROUPS(k, b) v_store(b->log_x + k, v_all(0.0));
    }
    switch (job->table->data.mesh) {
    case RGL_P_T: evaluate_on(RGL_P_T, job, second, lanes, b); break;
    case RGL_P_H: evaluate_on(RGL_P_H, job, second, lanes, b); break;
    default: evaluate_on(RGL_RHO_E, job, second, lanes, b);
    }
}
