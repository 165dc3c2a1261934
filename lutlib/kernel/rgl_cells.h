/* Find the cells of a block of states, and evaluate them. A part of rgl_batch.h. */

#define FETCH_AHEAD (2 * LANES) /* in a full block; fetched all at once, its cells would stall */

/* How a sheet is chosen: by the cell's flag, or by name. */
enum { FLAGGED_SHEET, MAIN_SHEET, LIQUID_SHEET };

RGL_INLINE size_t terms_of(const int degree) { return (size_t)((degree + 1) * (degree + 1)); }

RGL_INLINE void fetch_cell(const int degree, const double *polynomial) {
    for (size_t line = 0; line < terms_of(degree); line += 8) RGL_PREFETCH(polynomial + line);
}

/* For the first loop over the groups that locate_cells has found, at the group of lane k. */
RGL_INLINE void fetch_ahead(const int degree, lane_set lanes, const block *b, int k) {
    if (LANES == 1 || lanes != ~(lane_set)0 || k + FETCH_AHEAD >= BLOCK) return;
    RGL_UNROLL for (int n = k; n < k + LANES; n++) fetch_cell(degree, b->cells[n + FETCH_AHEAD]);
}

/* Choose the sheet of a cell of the main one, and start to fetch its polynomial. */
RGL_INLINE void enter_cell(const rgl_table *table, const int degree, const int sheet, block *b,
                           int k, size_t cell) {
    const unsigned char flags = b->flags[k] = (unsigned char)table->data.cell_flags[cell];
    size_t liquid = flags & RGL_CELL_LIQUID;
    if (sheet != FLAGGED_SHEET && flags & RGL_CELL_CUT) /* any other cell has but one sheet */
        liquid = sheet == LIQUID_SHEET && cell < table->data.liquid_rows * table->columns;
    cell += liquid * (table->rows * table->columns);
    b->cell_numbers[k] = (int32_t)cell;
    b->cells[k] = table->data.potential + cell * terms_of(degree);
    fetch_cell(degree, b->cells[k]);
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

/* enter_cell for the lanes from `first` to before `end`, in rows i and columns j, but without
 * fetching. Apart from the flags', each step is a loop that compilers turn into vector code. */
RGL_INLINE void enter_cells(const rgl_table *table, const int degree, const int32_t *i,
                            const int32_t *j, const int first, const int end, block *b) {
    const int32_t columns = (int32_t)table->columns, sheet_size = (int32_t)table->rows * columns;
    const int32_t log_cells = (int32_t)table->data.log_rows * columns;
    const signed char *cell_flags = table->data.cell_flags;
    const double *potential = table->data.potential;
    for (int n = first; n < end; n++) b->cell_numbers[n] = i[n] * columns + j[n];
    volatile unsigned char *flags = b->flags; /* as in find_intervals */
    RGL_UNROLL for (int n = first; n < end; n++) {
        flags[n] = (unsigned char)cell_flags[b->cell_numbers[n]];
    }
    if (table->data.liquid_rows)
        for (int n = first; n < end; n++)
            b->cell_numbers[n] += b->flags[n] & RGL_CELL_LIQUID ? sheet_size : 0;
    for (int n = first; n < end; n++) {
        b->cells[n] = potential + (uint32_t)b->cell_numbers[n] * terms_of(degree);
        b->log_weight[n] = b->cell_numbers[n] < log_cells;
    }
}

/* The same as `locate` for whole groups. */
RGL_INLINE void locate_all(const rgl_table *table, const int degree, lane_set lanes, block *b) {
    if (LANES == 1) {
        while (lanes) locate(table, degree, FLAGGED_SHEET, b, take_lane(&lanes));
        return;
    }
    int32_t i[BLOCK], j[BLOCK];
    find_intervals(&table->x, BY_LOGARITHM, b->x, lanes, b, i, b->start_x, b->per_x);
    find_intervals(&table->y, EVENLY, b->y, lanes, b, j, b->start_y, b->per_y);
    if (lanes == ~(lane_set)0) {
        enter_cells(table, degree, i, j, 0, BLOCK, b);
        RGL_UNROLL for (int n = 0; n < FETCH_AHEAD; n++) fetch_cell(degree, b->cells[n]);
        return;
    }
    FOR_GROUPS_WITH(k, lanes, b) enter_cells(table, degree, i, j, k, k + LANES, b);
    FOR_LANES_WITH(n, lanes, b) fetch_cell(degree, b->cells[n]);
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
        fetch_ahead(degree, lanes, b, k);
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

/* ln x for the groups of these lanes, or 0 where no lane of the group needs it. Apart from the
 * polynomials, the long chains of many logarithms overlap. */
RGL_INLINE void take_logarithms(lane_set lanes, block *b) {
    lane_set groups = 0;
    FOR_GROUPS(k, b) v_store(b->log_x + k, v_all(0.0));
    FOR_GROUPS_WITH(k, lanes, b)
        groups |= (lane_set)(v_lanes(v_less(v_all(0.0), v_load(b->log_weight + k))) != 0) << k;
    while (groups) {
        const int k = take_lane(&groups);
        v_store(b->log_x + k, v_log(v_load(b->x + k)));
    }
}

/* Evaluate the cells of every group that has one of these lanes. Without `entropy`, s lacks its
 * logarithm. */
static void evaluate_cells(const task *job, int second, int entropy, lane_set lanes, block *b) {
    take_logarithms(entropy ? lanes : 0, b);
    switch (job->table->data.mesh) {
    case RGL_P_T: evaluate_on(RGL_P_T, job, second, lanes, b); break;
    case RGL_P_H: evaluate_on(RGL_P_H, job, second, lanes, b); break;
    default: evaluate_on(RGL_RHO_E, job, second, lanes, b);
    }
}
