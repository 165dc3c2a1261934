/* A block of states of a table with variables, and the steps that evaluate it at given p and T.
 * A part of rgl_layers_batch.h. */

#define GROUPS (BLOCK / LANES)
#define ALL_GROUPS (~(lane_set)0)

/* Beside each state's composition, what any block has; there x is p, and y is T. */
typedef struct {
    block b;
    double values[2][BLOCK]; /* of the variables, within their limits */
    recipe recipes[GROUPS];
    double mixing[BLOCK]; /* what s has beside the layers */
    weights w[GROUPS];
    double blended[BLOCK][MOST_CELL_TERMS];
    int32_t blended_cell[BLOCK]; /* the one that `blended` is of */
    lane_set doubtful;           /* the states that the search must answer */
} layered_block;

RGL_INLINE recipe *recipe_at(layered_block *lb, int k) { return &lb->recipes[(unsigned)k / LANES]; }

/* Where p is an input, the ideal gas's - R ln p goes with the entropy of mixing. */
RGL_INLINE int has_logarithm_in_mixing(const task *job) {
    return rgl_gives_x(RGL_P_T, job->pair) && job->table->data.log_rows;
}

RGL_INLINE position position_in(const rgl_table *table, layered_block *lb, int k) {
    const block *b = &lb->b;
    position at;
    at.per_x = v_load(b->per_x + k), at.per_y = v_load(b->per_y + k);
    at.tx = (v_load(b->x + k) - v_load(b->start_x + k)) * at.per_x;
    at.ty = (v_load(b->y + k) - v_load(b->start_y + k)) * at.per_y;
    at.log_weight = logarithm_weight(table, gas_constant_of(recipe_at(lb, k)));
    at.log_x = v_load(b->log_x + k);
    return at;
}

/* Find the cells of the groups with these lanes. */
RGL_INLINE void find_cells(const rgl_table *table, lane_set lanes, block *b) {
    int32_t i[BLOCK], j[BLOCK];
    find_intervals(&table->x, BY_LOGARITHM, b->x, lanes, b, i, b->start_x, b->per_x);
    find_intervals(&table->y, EVENLY, b->y, lanes, b, j, b->start_y, b->per_y);
    const int32_t columns = (int32_t)table->columns;
    FOR_LANES_WITH(n, lanes, b) b->cell_numbers[n] = i[n] * columns + j[n];
}

RGL_INLINE void evaluate_as(const int second, const rgl_table *table, layered_block *lb, int k) {
    block *b = &lb->b;
    const position at = position_in(table, lb, k);
    core *c = core_at(b, k);
    evaluate_blend(table, second, b->cells + k, &at, v_load(b->x + k), v_load(b->y + k), c);
    c->s += v_load(lb->mixing + k);
}

/* Evaluate the groups with these lanes at their p and T. Only a cell that is new is blended. */
static void evaluate_groups(const task *job, lane_set lanes, layered_block *lb) {
    const rgl_table *table = job->table;
    block *b = &lb->b;
    find_cells(table, lanes, b);
    FOR_GROUPS_WITH(k, lanes, b) {
        for (int n = k; n < k + LANES && n < size_of(b); n++) {
            if (b->cell_numbers[n] == lb->blended_cell[n]) continue;
            lb->blended_cell[n] = b->cell_numbers[n];
            blend_cell(table, (size_t)b->cell_numbers[n], lb->w[k / LANES], n - k, lb->blended[n]);
        }
    }
    if (job->need.entropy && !rgl_gives_x(RGL_P_T, job->pair))
        FOR_GROUPS_WITH(k, lanes, b) v_store(b->log_x + k, v_log(v_load(b->x + k)));
    FOR_GROUPS_WITH(k, lanes, b) {
        if (job->need.second || !job->is_native) evaluate_as(1, table, lb, k);
        else evaluate_as(0, table, lb, k);
    }
}
