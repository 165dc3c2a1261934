/* Find the cells of a block of states, and evaluate them. A part of rgl_batch.h. */

/* How a sheet is chosen: by the cell's flag; not at all, in a table without flags; or by name. */
enum { FLAGGED_SHEET, ONLY_SHEET, MAIN_SHEET, LIQUID_SHEET };

/* Choose the sheet of a cell of the main one, and start to fetch its polynomial. */
RGL_INLINE void enter_cell(const rgl_table *table, const int degree, const int sheet, block *b,
                           int k, size_t cell) {
    const size_t terms = (size_t)((degree + 1) * (degree + 1));
    if (sheet != ONLY_SHEET) {
        const unsigned char flags = b->flags[k] = (unsigned char)table->data.cell_flags[cell];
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

#if LANES == 1

RGL_INLINE void locate_all(const rgl_table *table, const int degree, lane_set lanes, block *b) {
    while (lanes) locate(table, degree, FLAGGED_SHEET, b, take_lane(&lanes));
}

#else

/* Choose between each lane's first interval and the next, and return its number. `found` loses the
 * bit of a lane that lies farther on, in a bin with several nodes. */
RGL_INLINE vec choose_interval(const rgl_axis *axis, const int32_t *first, const double *values,
                               double *start, double *inverse_width, unsigned *found) {
    const double *pairs[LANES];
    vec two[4], value = v_load(values);
    RGL_UNROLL for (int lane = 0; lane < LANES; lane++) pairs[lane] =
        &axis->intervals[first[lane]].start;
    v_gather4(pairs, 0, two);
    const vec from = v_if_less(value, two[2], two[0], two[2]),
              per = v_if_less(value, two[2], two[1], two[3]);
    v_store(start, from), v_store(inverse_width, per);
    *found &= v_at_most((value - from) * per, v_all(1.0 - 1e-15));
    return v_load_ints(first) + v_if_less(value, two[2], v_all(0.0), v_all(1.0));
}

/* The same as `locate` for the whole block. Each stage is a loop of its own, so that no load waits
 * for a store just before it. */
RGL_INLINE void locate_all(const rgl_table *original, const int degree, lane_set lanes, block *b) {
    rgl_table copy; /* stores cannot alias it, so what is read of it stays in registers */
    const rgl_table *table = &copy;
    copy.x = original->x, copy.y = original->y, copy.plain = original->plain;
    copy.rows = original->rows, copy.columns = original->columns, copy.data = original->data;
    int32_t i[BLOCK], j[BLOCK];
    uint64_t missed = 0;
    FOR_GROUPS_WITH(k, lanes, b) {
        const vec_bits x_bins = (v_bits(v_load(b->x + k)) - table->x.low_bits) >> table->x.shift;
        v_store_ints(i + k, v_from_bits(x_bins | RGL_TWO_TO_52) - 0x1p52);
        v_store_ints(j + k, (v_load(b->y + k) - table->y.low) * table->y.bins_per_unit);
    }
    FOR_GROUPS_WITH(k, lanes, b)
        RGL_UNROLL for (int n = k; n < k + LANES; n++) i[n] = table->x.bins[i[n]],
                                                       j[n] = table->y.bins[j[n]];
    FOR_GROUPS_WITH(k, lanes, b) {
        unsigned found = ALL_LANES;
        vec row = choose_interval(&table->x, i + k, b->x + k, b->start_x + k, b->per_x + k, &found);
        vec column =
            choose_interval(&table->y, j + k, b->y + k, b->start_y + k, b->per_y + k, &found);
        v_store_ints(i + k, row * (double)table->columns + column);
        missed |= (uint64_t)(~found & ALL_LANES) << k;
    }
    FOR_GROUPS_WITH(k, lanes, b) {
        if (table->plain)
            RGL_UNROLL for (int n = 0; n < LANES; n++)
                enter_cell(table, degree, ONLY_SHEET, b, k + n, (size_t)i[k + n]);
        else
            RGL_UNROLL for (int n = 0; n < LANES; n++)
                enter_cell(table, degree, FLAGGED_SHEET, b, k + n, (size_t)i[k + n]);
    }
    const vec log_cells = v_all((double)table->data.log_rows * (double)table->columns);
    FOR_GROUPS_WITH(k, lanes, b)
        v_store(b->log_weight + k,
                v_if_less(v_load_ints(b->cell_numbers + k), log_cells, v_all(1.0), v_all(0.0)));
    while (missed) locate(original, degree, FLAGGED_SHEET, b, take_lane(&missed));
}

#endif

/* Find the cells of whole groups. */
static void locate_cells(const rgl_table *table, lane_set groups, block *b) {
    if (table->data.degree == 3 && groups == ~(lane_set)0) locate_all(table, 3, ~(lane_set)0, b);
    else locate_all(table, table->data.degree, groups, b);
}

/* The states whose cell has one of these flags. */
RGL_INLINE lane_set with_flags(const block *b, unsigned flags) {
    const uint64_t each_byte = 0x0101010101010101u;
    lane_set flagged = 0;
    if (BLOCK == 1) return (b->flags[0] & flags) != 0;
    for (int k = 0; k < size_of(b); k += 8) {
        uint64_t eight = 0;
        RGL_UNROLL for (int n = 0; n < 8; n++) eight |= (uint64_t)b->flags[(k + n) % BLOCK] << 8 * n;
        /* Bit 7 of each byte says whether it has one; the product gathers those. */
        eight = ((eight & flags * each_byte) + 0x7f * each_byte) & 0x80 * each_byte;
        flagged |= (eight * 0x0002040810204081u >> 56) << k;
    }
    return flagged;
}

/* The states in rows that the liquid sheet has. */
RGL_INLINE lane_set below_liquid_top(const rgl_table *table, const block *b) {
    const vec top = v_all(table->data.liquid_rows < table->rows ? table->data.x[table->data.liquid_rows] : INFINITY);
    lane_set lanes = 0;
    FOR_GROUPS(k, b) lanes |= from_group(v_lanes(v_less(v_load(b->x + k), top)), k);
    return lanes;
}

RGL_INLINE position position_of(const block *b, int k) {
    position at;
    at.per_x = v_load(b->per_x + k), at.per_y = v_load(b->per_y + k);
    at.tx = (v_load(b->x + k) - v_load(b->start_x + k)) * at.per_x;
    at.ty = (v_load(b->y + k) - v_load(b->start_y + k)) * at.per_y;
    at.log_weight = v_load(b->log_weight + k), at.log_x = v_load(b->log_x + k);
    return at;
}

/* Store a group's x and y, moved into the axes; return a bit for each lane that was within them. */
RGL_INLINE unsigned place(const rgl_table *table, block *b, int k, vec x, vec y) {
    vec held_x = v_clamp(x, table->x.low, table->x.high);
    vec held_y = v_clamp(y, table->y.low, table->y.high);
    v_store(b->x + k, held_x), v_store(b->y + k, held_y);
    return v_at_most(v_abs(x - held_x) + v_abs(y - held_y), v_all(0.0));
}

/* Take x and y from inputs that are the mesh's own. */
static void place_inputs(const rgl_table *original, block *b) {
    rgl_table copy; /* as in locate_all */
    copy.x = original->x, copy.y = original->y;
    lane_set held = 0;
    FOR_GROUPS(k, b) held |= from_group(place(&copy, b, k, v_load(b->first + k), v_load(b->second + k)), k);
    b->off_axes = ~held;
}

RGL_INLINE void evaluate_as(const int mesh, const int degree, const int second, double R,
                            lane_set lanes, block *b) {
    FOR_GROUPS_WITH(k, lanes, b) {
        const position at = position_of(b, k);
        evaluate_cell(mesh, degree, second, R, b->cells + k, &at, v_load(b->x + k),
                      v_load(b->y + k), core_at(b, k));
    }
}

RGL_INLINE void evaluate_on(const int mesh, const rgl_data_1 *data, int second, lane_set lanes,
                            block *b) {
    if (data->degree == 5) evaluate_as(mesh, 5, 1, data->gas_constant, lanes, b);
    else if (second) evaluate_as(mesh, 3, 1, data->gas_constant, lanes, b);
    else evaluate_as(mesh, 3, 0, data->gas_constant, lanes, b);
}

/* Evaluate the cells of every group that has one of these lanes. Without `entropy`, s lacks its
 * logarithm. Apart from the polynomials, the long chains of many logarithms overlap. */
static void evaluate_cells(const rgl_table *table, int second, int entropy, lane_set lanes,
                           block *b) {
    if (entropy) {
        FOR_GROUPS_WITH(k, lanes, b) v_store(b->log_x + k, v_log(v_load(b->x + k)));
    } else {
        FOR_GROUPS(k, b) v_store(b->log_x + k, v_all(0.0));
    }
    switch (table->data.mesh) {
    case RGL_P_T: evaluate_on(RGL_P_T, &table->data, second, lanes, b); break;
    case RGL_P_H: evaluate_on(RGL_P_H, &table->data, second, lanes, b); break;
    default: evaluate_on(RGL_RHO_E, &table->data, second, lanes, b);
    }
}
