/* A block of states of a table with variables, and the steps that evaluate it at given p and T.
 * A part of rgl_layers_batch.h. */

#define BLOCK 16 /* so many that the waits for one state's layers hide behind the others' work */

/* As many states as there are lanes. Those after the last state repeat it. */
typedef struct {
    int states;
    unsigned doubtful; /* one bit for each lane that the search must answer */
    double given[2][LANES], values[2][LANES]; /* the pair and the variables, within their limits */
    int status[LANES];
    recipe r;
    vec mixing, p, T;
    position at;
    core c;
    size_t cell[LANES]; /* the one that `blended` is of */
    const double *polynomials[LANES];
    double blended[LANES][MOST_CELL_TERMS];
    weights w;
} lane_group;

typedef struct {
    int count;
    lane_group groups[BLOCK / LANES];
} block;

/* What a request needs. */
typedef struct {
    const rgl_request *request;
    const rgl_table *table;
    int pair;
    int entropy, transport, derivatives; /* whether an input or an output is of this kind */
    int echoes;                          /* whether an input is an output too */
} task;

#define FOR_GROUPS(g, b) for (lane_group *g = (b)->groups; g < (b)->groups + (b)->count; g++)

/* Find the cells of a group's p and T, and blend those that have changed. */
RGL_INLINE void enter_cells(const rgl_table *table, lane_group *g) {
    double p[LANES], T[LANES], start_p[LANES], start_T[LANES], per_p[LANES], per_T[LANES];
    v_store(p, g->p), v_store(T, g->T);
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        rgl_interval row, column;
        const size_t cell = find_cell(table, p[k], T[k], &row, &column);
        start_p[k] = row.start, per_p[k] = row.inverse_width;
        start_T[k] = column.start, per_T[k] = column.inverse_width;
        if (cell != g->cell[k] && k < g->states) blend_cell(table, cell, g->w, k, g->blended[k]);
        g->cell[k] = cell;
    }
    g->at.per_x = v_pack(per_p), g->at.per_y = v_pack(per_T);
    g->at.tx = (g->p - v_pack(start_p)) * g->at.per_x;
    g->at.ty = (g->T - v_pack(start_T)) * g->at.per_y;
}

/* The states at a group's p and T, whose cells it has entered. */
RGL_INLINE void evaluate_group(const task *job, lane_group *g) {
    if (job->entropy) g->at.log_x = v_log(g->p);
    if (job->derivatives || job->pair != RGL_P_T)
        evaluate_blend(job->table, 1, g->polynomials, &g->at, g->p, g->T, &g->c);
    else evaluate_blend(job->table, 0, g->polynomials, &g->at, g->p, g->T, &g->c);
    g->c.s += g->mixing;
}

/* The groups that `chosen` has a bit for. */
static void evaluate_groups(const task *job, unsigned chosen, block *b) {
    FOR_GROUPS(g, b)
        if (chosen >> (g - b->groups) & 1) enter_cells(job->table, g);
    FOR_GROUPS(g, b)
        if (chosen >> (g - b->groups) & 1) evaluate_group(job, g);
}
