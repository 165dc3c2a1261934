/* The stage for states of one phase. It works on the sheets that the cells' flags name, as if there
 * were no band and no edge, and only then checks the states that have ended in a flagged cell.
 * A part of rgl_batch.h. */

#define NEWTON_PASSES 7
#define HALLEY_REACH 4.0 /* in cells: a longer halley_step is not to be trusted */

/* Returns the lanes whose inputs lie within the axes. */
static lane_set look_up_native(const task *job, block *b) {
    const rgl_table *table = job->table;
    locate_cells(table, all_lanes(b), b);
    evaluate_cells(job, job->need.second, job->need.entropy, all_lanes(b), b);
    return ~b->off_axes;
}

/* One bit for each lane of a group that has left its cell. */
RGL_INLINE unsigned has_strayed(const block *b, int k) {
    const position at = position_of(b, k);
    return ~v_at_most(v_abs(at.tx - 0.5), v_all(0.5)) | ~v_at_most(v_abs(at.ty - 0.5), v_all(0.5));
}

static void locate_strays(const rgl_table *table, lane_set strays, block *b) {
    while (strays) locate(table, table->data.degree, FLAGGED_SHEET, b, take_lane(&strays));
}

/* Improve every guess by halley_step. One that it would move far, or to NaN, stays. */
static void sharpen_guesses(const rgl_table *table, block *b) {
    const double R = table->data.gas_constant;
    vec moves[BLOCK / LANES], v[BLOCK / LANES];
    lane_set strays = 0;
    FOR_GROUPS(k, b) {
        fetch_ahead(3, all_lanes(b), b, k);
        const position at = position_of(b, k);
        v[k / LANES] = 1.0 / v_load(b->first + k);
        moves[k / LANES] = halley_step(R, b->cells + k, &at, v_load(b->x + k), v[k / LANES]);
    }
    FOR_GROUPS(k, b) {
        const vec move = moves[k / LANES], from = v_load(b->x + k);
        const vec p =
            v_if_less(v_abs(move) * v_load(b->per_x + k), v_all(HALLEY_REACH), from + move, from);
        place(table, b, k, p, v_load(b->second + k) + p * v[k / LANES]);
        strays |= from_group(has_strayed(b, k), k);
    }
    locate_strays(table, strays, b);
}

/* Step the groups of the `active` lanes, and return those lanes that must go on. */
RGL_INLINE lane_set step_on_sheets(const task *job, const int mesh, const int pair, lane_set active,
                                   lane_set *converged, block *b) {
    const rgl_table *table = job->table;
    const double R = table->data.gas_constant;
    lane_set going_on = 0, strays = 0;
    FOR_GROUPS_WITH(k, active, b) {
        core *c = core_at(b, k);
        const step d = newton_step(mesh, c, pair, v_load(b->first + k), v_load(b->second + k));
        const unsigned close = step_within(c, &d, R, job->last_step);
        /* A step that is NaN comes from a cell without data. That lane stays, and has failed. */
        const vec size = v_abs(d.x + d.y), far = v_all(1e300), zero = v_all(0.0);
        const vec x = v_load(b->x + k);
        const unsigned sound =
            v_at_most(size, far) & place(table, b, k, x + v_if_less(size, far, d.x, zero),
                                         v_load(b->y + k) + v_if_less(size, far, d.y, zero));
        *converged = (*converged & ~from_group(ALL_LANES, k)) | from_group(close & sound, k);
        if (sound & ~close) {
            strays |= from_group(has_strayed(b, k), k);
            going_on |= from_group(sound & ~close, k);
            continue;
        }
        take_step(c, &d);
        if (job->need.entropy && rgl_input(pair, 1) != RGL_S)
            c->s -= R * v_load(b->log_weight + k) * v_log(x);
    }
    locate_strays(table, strays, b);
    return going_on;
}

/* Newton's method from b->x and b->y. Returns the lanes that have converged. */
static lane_set invert_on_sheets(const task *job, block *b) {
    const int mesh = job->table->data.mesh;
    lane_set active = all_lanes(b), converged = 0;
    locate_cells(job->table, all_lanes(b), b);
    if (rgl_has_halley_step(mesh, job->table->data.degree, job->pair))
        sharpen_guesses(job->table, b);
    for (int pass = 0; active && pass < NEWTON_PASSES; pass++) {
        evaluate_cells(job, 1, rgl_input(job->pair, 1) == RGL_S, active, b);
        if (mesh == RGL_P_H && job->pair == RGL_RHO_E) /* what CFD codes ask most */
            active = step_on_sheets(job, RGL_P_H, RGL_RHO_E, active, &converged, b);
        else active = step_on_sheets(job, mesh, job->pair, active, &converged, b);
    }
    FOR_GROUPS(k, b) { /* such a group has not taken its last step */
        if (lanes_at(active, k)) converged &= ~from_group(ALL_LANES, k);
    }
    return converged;
}

/* The status that its cell gives to a state of one phase. */
RGL_INLINE int status_in_cell(const task *job, block *b, int k) {
    const int flags = b->flags[k];
    if (flags & RGL_CELL_REDUCED) { /* as in rgl_on_sheet */
        double *T_h = lane_of(&core_at(b, k)->T_h, k);
        if (job->need.second) *T_h = fabs(*T_h);
        return RGL_REDUCED_ACCURACY;
    }
    return flags & RGL_CELL_ROUGH_TRANSPORT && job->need.transport ? RGL_REDUCED_ACCURACY : RGL_OK;
}

/* Hand on those states in cut cells that are not what they seem, and mend the others' seams. */
static void check_cut_cells(const task *job, lane_set cut, block *b) {
    const rgl_table *table = job->table;
    const double margin = margin_of_y(table);
    const int by_T =
        rgl_curve_decides_phase(&table->data, job->pair); /* a seam changes its equation */
    lane_set cold = 0, hot = 0, in_range = 0, seam = 0;
    outline_places at;
    find_pieces(table, cut, b, &at);
    FOR_GROUPS_WITH(k, cut, b) {
        const vec y = v_load(b->y + k);
        const bounds limits = bounds_at(&at, k);
        phase side = {v_less(y, limits.cold - margin), v_less(limits.hot + margin, y), y};
        if (by_T) {
            const phase by_curve =
                phase_for(table, &at, k, &limits, y, RGL_T, v_load(given_input(b, job->inner) + k));
            side.cold &= by_curve.cold, side.hot &= by_curve.hot;
        }
        cold |= from_group(v_lanes(side.cold), k), hot |= from_group(v_lanes(side.hot), k);
        in_range |= from_group(v_is_within(y, limits.low + margin, limits.high - margin), k);
        if (!rgl_holds_envelope(table)) continue;
        vec correction;
        seam |= from_group(in_seam(table, &at, k, &limits, side.hot, y, &correction), k);
        core_at(b, k)->T += correction;
    }
    const lane_set on_other_sheet =
        (cold & below_liquid_top(table, b)) ^ with_flags(b, RGL_CELL_LIQUID);
    const lane_set sound = cut & (cold | hot) & in_range & ~on_other_sheet & ~(by_T ? seam : 0);
    const lane_set wet = job->is_native ? cut & in_range & ~(cold | hot) : 0;
    set_outcomes(b, in_doubtful_seam(&at, seam & sound, hot), RGL_REDUCED_ACCURACY);
    set_outcomes(b, wet, TO_BAND);
    set_outcomes(b, cut & ~sound & ~wet, TO_EDGES);
}

static void sheets_stage(const task *job, block *b) {
    lane_set answered = job->is_native ? look_up_native(job, b) : invert_on_sheets(job, b);
    set_outcomes(b, ~answered & all_states(b), TO_EDGES);
    if (job->table->plain) return;
    answered &= all_states(b);
    for (lane_set lanes = answered & with_flags(b, RGL_CELL_REDUCED | RGL_CELL_ROUGH_TRANSPORT);
         lanes;) {
        const int k = take_lane(&lanes);
        set_outcome(b, k, status_in_cell(job, b, k));
    }
    lane_set cut = answered & with_flags(b, RGL_CELL_CUT);
    if (count_lanes(cut) <= FEW_LANES && !rgl_curve_decides_phase(&job->table->data, job->pair))
        for (lane_set lanes = cut; lanes;) {
            const int k = take_lane(&lanes);
            cut ^= (lane_set)is_clear_of_cuts(job->table, b->flags[k], b->x[k], b->y[k]) << k;
        }
    if (cut) check_cut_cells(job, cut, b);
}
