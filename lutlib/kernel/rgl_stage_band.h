/* What the two stages for the band share: how their states end. A part of rgl_batch.h. */

/* Hand on states that the band does not answer. They go to the sheets if their inner input says so
 * at the x that they have reached; the others are in doubt, and go to rgl_solve. */
static void leave_band(const task *job, lane_set lanes, block *b) {
    const rgl_table *table = job->table;
    outline_places at;
    if (rgl_gives_quality(job->pair) || !table->data.band_segments) {
        set_outcomes(b, lanes, TO_SOLVE);
        return;
    }
    /* With T, it is the other input that says on which side of the dome a state lies. */
    const int which = rgl_is_on_isotherm(job->pair) ? !job->inner : job->inner;
    FOR_GROUPS(k, b) v_store(b->x + k, v_clamp(v_load(b->x + k), table->x.low, table->x.high));
    find_pieces(table, lanes, b, &at);
    FOR_GROUPS_WITH(k, lanes, b) {
        const vec x = v_load(b->x + k);
        const bounds y = bounds_at(&at, k);
        const phase side = phase_for(table, &at, k, &y, x, rgl_input(job->pair, which),
                                     v_load(given_input(b, which) + k));
        const unsigned outside =
            v_lanes(side.cold | side.hot) | v_at_most(v_all(table->outline.band_high), x);
        set_outcomes(b, lanes & from_group(outside, k), TO_SHEETS);
        set_outcomes(b, lanes & from_group(~outside, k), TO_SOLVE);
    }
}

/* The `inside` lanes have a two-phase state. If also `pinned`, it lies at an end of the band, short
 * of the inputs. */
static void conclude_band(const task *job, lane_set inside, lane_set pinned, block *b) {
    const rgl_table *table = job->table;
    b->has_two_phases = 1;
    const lane_set outside = all_states(b) & ~inside & ~b->unanswered;
    if (outside) leave_band(job, outside, b);
    pinned &= inside & all_states(b);
    FOR_GROUPS(k, b) {
        lane_set lanes = pinned & from_group(ALL_LANES, k);
        if (!lanes) continue;
        const core *found = core_at(b, k);
        core c = {.p = found->p, .T = found->T, .v = found->v, .h = found->h, .s = found->s};
        vec miss = largest_excess(table->data.gas_constant, &c, job->pair, v_load(b->first + k),
                                  v_load(b->second + k));
        while (lanes) {
            const int n = take_lane(&lanes),
                      status = has_lane(b->marked, n) ? b->outcomes[n] : RGL_OK;
            const rgl_stop stop = {b->x[n], *lane_of(&c.T, n), b->y[n], 1, 0};
            const int on_edge = b->x[n] <= table->x.low || b->x[n] >= table->x.high;
            if (rgl_gives_quality(job->pair) || rgl_is_on_isotherm(job->pair))
                set_outcome(b, n, TO_SOLVE);
            else
                set_outcome(b, n,
                            on_edge ? judge(job, &stop, *lane_of(&miss, n), status) : TO_SHEETS);
        }
    }
}
