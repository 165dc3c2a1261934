/* The first stage gives each state of a block a place to start from, and chooses its next stage.
 * A part of rgl_batch.h. */

/* The lanes that are to try the band first, and those that are to try the edges. */
typedef struct {
    lane_set wet, beyond;
} routes;

static lane_set seeming_in_band(const rgl_table *table, const block *b) {
    const rgl_outline outline = table->outline; /* a copy stays in registers */
    lane_set wet = 0;
    if (!outline.interior) return 0;
    FOR_GROUPS(k, b) {
        unsigned lanes = 0;
        RGL_UNROLL for (int n = 0; n < LANES; n++) {
            lanes |= (unsigned)seems_in_band(&outline, b->x[k + n], b->y[k + n]) << n;
        }
        wet |= from_group(lanes, k);
    }
    return wet;
}

/* Take the guesses of these lanes from the seeds. */
static routes sow(const task *job, lane_set cold, block *b) {
    const rgl_table *table = job->table;
    const rgl_seeds seeds = table->seeds[job->pair]; /* a copy stays in registers */
    grid_place at[BLOCK / LANES];
    lane_set wet = 0, beyond = 0;
    FOR_GROUPS_WITH(k, cold, b)
        find_in_grid(&seeds, job->pair, v_load(b->first + k), v_load(b->second + k),
                     &at[k / LANES]);
    FOR_GROUPS_WITH(k, cold, b) {
        vec x, y;
        wet |= from_group(read_grid(&seeds, &at[k / LANES], v_load(b->first + k), &x, &y), k);
        beyond |= from_group(is_beyond_grid(&at[k / LANES]), k);
        if (lanes_at(cold, k) != ALL_LANES) {
            const vec warm_x = v_load(b->x + k), lowest = v_all(table->x.low);
            x = v_if_less(warm_x, lowest, x, warm_x);
            y = v_if_less(warm_x, lowest, y, v_load(b->y + k));
        }
        v_store(b->x + k, x), v_store(b->y + k, y);
    }
    return (routes){wet & cold, beyond & ~wet & cold};
}

/* Apply what the inputs themselves say of x and y, and move both into the axes. */
static void settle(const task *job, block *b) {
    const rgl_table *table = job->table;
    FOR_GROUPS(k, b) {
        vec first = v_load(b->first + k), second = v_load(b->second + k);
        vec x = v_load(b->x + k), y = v_load(b->y + k);
        pin_axes(table->data.mesh, job->pair, first, second, &x, &y);
        if (table->data.mesh == RGL_P_H && job->pair == RGL_RHO_E) y = second + x / first;
        place(table, b, k, x, y);
    }
}

/* With p given, the outline knows the phase of these lanes. Returns those that have two, and moves
 * the guesses of the others to their own side of the band. */
static lane_set choose_phases(const task *job, lane_set lanes, block *b) {
    const rgl_table *table = job->table;
    lane_set wet = 0;
    outline_places at;
    find_pieces(table, lanes, b, &at);
    FOR_GROUPS_WITH(k, lanes, b) {
        const vec p = v_load(b->x + k), guess = v_load(b->y + k);
        const bounds y = bounds_at(&at, k);
        const phase side =
            phase_for(table, &at, k, &y, p, rgl_input(job->pair, 1), v_load(b->second + k));
        const vec cold = v_if_less(guess, y.cold, guess, y.cold),
                  hot = v_if_less(y.hot, guess, guess, y.hot);
        const vec within = y.cold + side.share * (y.hot - y.cold);
        place(table, b, k, p, v_select(side.cold, cold, v_select(side.hot, hot, within)));
        wet |= from_group(~v_lanes(side.cold | side.hot), k);
    }
    return wet;
}

/* An isotherm passes the critical density within the dome. */
static void start_on_isotherms(const task *job, block *b) {
    const rgl_table *table = job->table;
    FOR_GROUPS(k, b) {
        vec x, y;
        seed(table, RGL_RHO_T, v_all(table->data.rho_critical), v_load(b->first + k), &x, &y);
        place(table, b, k, x, y);
    }
}

/* b->x and b->y bring the warm starts; x is 0 in the `cold` lanes, which have none. */
static routes start_block(const task *job, lane_set cold, block *b) {
    const rgl_table *table = job->table;
    if (job->is_native) return (routes){seeming_in_band(table, b), 0};
    if (rgl_gives_quality(job->pair)) {
        if (job->pair == RGL_P_QUALITY) place_inputs(table, b);
        else start_on_isotherms(job, b);
        return (routes){all_lanes(b), 0};
    }
    routes next = sow(job, cold, b);
    settle(job, b);
    if (~cold & all_states(b)) next.wet |= seeming_in_band(table, b) & ~cold;
    if (next.wet && rgl_input(job->pair, 0) == RGL_P) next.wet = choose_phases(job, next.wet, b);
    return next;
}
