/* The stage for states at a boundary, or beyond one. It is rgl_search for many states at once, with
 * one step along y for each step in x, and it stops at the same states on the table's edge.
 * A part of rgl_batch.h. */

#define EDGE_PASSES 14
#define FIRST_PASSES 2       /* states that need more queue again, to fill their groups */
#define EDGE_TOLERANCE 1e-12 /* of a step that cannot be taken linearly */
#define PLACE_ON_EDGE 1e-8   /* of its distance beyond: how well a clamped state is placed */
#define PLAINLY_BEYOND 1e-2  /* likewise: how well it must be placed before it is refused */
#define NEAR_EDGE 0.3        /* of R T or of T, in y: how far the slopes on an edge are trusted */
#define SMOOTH_ABOVE 1.1     /* times the critical T: on a hotter edge they are always trusted */
#define T_REACH 1e-3         /* of R T, in h; see rgl_along */

/* A group's way along the boundaries. */
typedef struct {
    vec low, high;            /* of y, in its phase at its x */
    vec_mask ends_at_edge[2]; /* each of them is an edge of the range, and not a side of the band */
    vec seam_T;
    vec next_x, next_y; /* where its last step leads */
} course;

typedef struct {
    course groups[BLOCK / LANES];
    outline_places at;
    lane_set active, arrived; /* the others have been handed on */
    lane_set cold, seam;      /* its side of the band, and whether it is in the seam there */
    lane_set x_pinned, y_pinned;
} journey;

RGL_INLINE void keep_group(lane_set *all, int k, unsigned lanes) {
    *all = (*all & ~from_group(ALL_LANES, k)) | from_group(lanes, k);
}

RGL_INLINE void give_up(journey *trip, lane_set lanes, int outcome, block *b) {
    set_outcomes(b, lanes & trip->active, outcome);
    trip->active &= ~lanes;
}

/* Narrow a group's way to the phase that meets the inner input at its x. */
RGL_INLINE void enter_phase(const task *job, block *b, int k, journey *trip) {
    const rgl_table *table = job->table;
    const rgl_data_1 *data = &table->data;
    const int property = rgl_input(job->pair, job->inner);
    const vec x = v_load(b->x + k), target = v_load(given_input(b, job->inner) + k);
    const bounds y = bounds_at(&trip->at, k);
    const phase side = phase_for(table, &trip->at, k, &y, x, property, target);
    course *way = &trip->groups[k / LANES];
    const int reaches = property == RGL_T && data->mesh == RGL_P_H && !rgl_holds_envelope(table);
    const vec reach = (reaches ? T_REACH * data->gas_constant : 0.0) * target;
    /* The outline's range starts above a lobe. */
    const vec above_lobe = y.low - margin_of_y(table);
    const vec low = v_if_less(above_lobe, y.hot - reach,
                              v_select(side.hot, y.hot - reach, above_lobe), above_lobe);
    const vec_mask raised = v_less(way->low, low);
    const vec_mask lowered = side.cold & v_less(y.cold + reach, way->high);
    way->low = v_select(raised, low, way->low);
    way->high = v_select(lowered, y.cold + reach, way->high);
    way->ends_at_edge[0] &= ~raised, way->ends_at_edge[1] &= ~lowered;
    /* At a vapour's cold edge, higher isobars may yet reach the dome; see rgl_search. */
    if (!rgl_gives_x(data->mesh, job->pair))
        way->ends_at_edge[0] &= side.cold | v_less(v_all(data->band_knots[data->band_segments]), x);

    const vec_mask outside = side.cold | side.hot;
    const vec held = v_between(v_load(b->y + k), way->low, way->high);
    v_store(b->y + k, v_select(outside, held, y.cold + side.share * (y.hot - y.cold)));
    keep_group(&trip->cold, k, v_lanes(side.cold));
    if (rgl_holds_envelope(table))
        keep_group(&trip->seam, k, in_seam(table, &trip->at, k, &y, side.hot, held, &way->seam_T));
    give_up(trip, from_group(~v_lanes(outside), k), TO_BAND, b);
}

/* Move the states of these groups within their bounds, and evaluate them. */
static void evaluate_within_bounds(const task *job, lane_set groups, block *b, journey *trip) {
    const rgl_table *table = job->table;
    find_pieces(table, groups, b, &trip->at);
    FOR_GROUPS_WITH(k, groups, b) {
        course *way = &trip->groups[k / LANES];
        vec range[2];
        exact_range(table, &trip->at, k, v_load(b->x + k), range);
        way->low = range[0], way->high = range[1], way->seam_T = v_all(0.0);
        way->ends_at_edge[0] = way->ends_at_edge[1] = v_less(v_all(0.0), v_all(1.0));
        if (table->data.band_segments) enter_phase(job, b, k, trip);
        else v_store(b->y + k, v_between(v_load(b->y + k), way->low, way->high));
        place(table, b, k, v_load(b->x + k), v_load(b->y + k));
        give_up(trip, from_group(~v_lanes(v_less(way->low, way->high)), k), TO_SOLVE, b);
    }
    locate_cells(table, groups, b);
    lane_set misled = with_flags(b, RGL_CELL_CUT) & (with_flags(b, RGL_CELL_LIQUID) ^ trip->cold);
    for (misled &= groups & below_liquid_top(table, b); misled;) {
        const int k = take_lane(&misled);
        locate(table, table->data.degree, has_lane(trip->cold, k) ? LIQUID_SHEET : MAIN_SHEET, b,
               k);
    }
    evaluate_cells(job, 1, job->need.entropy || rgl_input(job->pair, 1) == RGL_S, groups, b);
}

/* Whether the inner input lies beyond the table at every x. */
RGL_INLINE unsigned is_beyond_all(const task *job, vec target) {
    const rgl_seeds *seeds = &job->table->seeds[job->pair];
    const vec line = (target - seeds->first_line) * seeds->lines_per_unit;
    return ~v_is_within(line, v_all(-1.0), v_all(seeds->lines));
}

/* The x that a group heads for. Along an edge the slopes misjudge a step, so there the secant
 * through the last two places leads on. One that is too steep joins a liquid to a vapour, and its
 * short step would pass for an arrival. */
RGL_INLINE vec head_for(block *b, int k, vec move, vec_mask on_edge, vec_mask stays) {
    const vec last_x = v_load(b->last_x + k), last_move = v_load(b->last_move + k);
    const vec x = v_load(b->x + k), slope = (move - last_move) / (x - last_x);
    v_store(b->last_x + k, v_select(stays, last_x, v_select(on_edge, x, v_all(NAN))));
    v_store(b->last_move + k, v_select(stays, last_move, move));
    const vec_mask leads_on = v_less(v_all(-1e3), slope) & v_less(slope, v_all(-0.01));
    return x + v_select(on_edge & leads_on, -move / slope, move);
}

/* How short a step must be for a state to have arrived. */
RGL_INLINE vec tolerance_for(const task *job, vec miss, vec_mask x_pinned, vec_mask y_pinned) {
    const rgl_data_1 *data = &job->table->data;
    const int refuses =
        !(job->request->options & RGL_CLAMP) && data->cut_status == RGL_OUT_OF_RANGE;
    const vec beyond =
        v_if_less(v_all(10 * data->edge_slack), miss, v_clamp(miss, 0, 1), v_all(0.0));
    /* The slopes of T leave out a seam's. */
    const int has_slopes = !(rgl_holds_envelope(job->table) && rgl_gives(job->pair, RGL_T));
    const vec usual = v_select(y_pinned, EDGE_TOLERANCE + PLACE_ON_EDGE * beyond,
                               v_all(has_slopes ? job->last_step : EDGE_TOLERANCE));
    return refuses ? usual + v_select(x_pinned | y_pinned, PLAINLY_BEYOND * beyond, v_all(0.0))
                   : usual;
}

/* Move a group on, or note who has arrived. */
RGL_INLINE void travel(const task *job, const int mesh, const int pair, block *b, int k,
                       journey *trip) {
    const rgl_table *table = job->table;
    const int gives_x = rgl_gives_x(mesh, pair), inner = rgl_inner_input(mesh, pair);
    const double R = table->data.gas_constant;
    const vec first = v_load(b->first + k), second = v_load(b->second + k), zero = v_all(0.0);
    const vec x = v_load(b->x + k), y = v_load(b->y + k), target = inner ? second : first;
    course *way = &trip->groups[k / LANES];
    core *c = core_at(b, k);
    c->T += way->seam_T;
    c->T_h = v_abs(c->T_h); /* as in rgl_on_sheet; it is positive in any other cell */
    vec rate;
    const step d = newton_step(mesh, c, pair, first, second);
    const vec along = step_along_y(mesh, c, rgl_input(pair, inner), target, &rate);
    const vec_mask at_low = ~v_less(way->low, y) & v_less(along, zero);
    const vec_mask at_high = ~v_less(y, way->high) & v_less(zero, along);
    const vec_mask y_pinned = at_low | at_high;
    const vec_mask sound = v_less(zero, rate) & v_less(v_abs(d.x + along), v_all(1e300)) &
                           (~at_low | way->ends_at_edge[0]) & (~at_high | way->ends_at_edge[1]);
    give_up(trip, from_group(~v_lanes(sound), k), TO_SOLVE, b);

    const vec_mask stays = ~v_mask(lanes_at(trip->active, k));
    const vec wanted = gives_x ? (inner ? first : second) : head_for(b, k, d.x, y_pinned, stays);
    const vec next_x = v_clamp(wanted, table->x.low, table->x.high), move_x = next_x - x;
    const vec_mask moves_x = v_less(zero, v_abs(move_x));
    const vec_mask is_cut_short = v_differs(wanted, next_x), x_pinned = is_cut_short & ~moves_x;
    const vec sideways = v_select(moves_x, (d.y - along) * (move_x / d.x), zero);
    const vec move_y = v_select(y_pinned, zero, along + sideways);

    /* The squares are relative, as in step_within. */
    const vec scale = mesh == RGL_P_T ? c->T : R * c->T, per_y = 1.0 / (scale * scale);
    const vec per_x = mesh == RGL_RHO_E ? c->v * c->v : c->v / (c->p * R * c->T);
    const vec tolerance =
        tolerance_for(job, largest_excess(R, c, pair, first, second), x_pinned, y_pinned);
    /* A step to a limit is never the last, however short: its miss is yet to be judged. */
    const vec_mask stops_inside =
        ~v_less(y + move_y, way->low) & ~v_less(way->high, y + move_y) & ~(is_cut_short & moves_x);
    const vec_mask arrives =
        stops_inside &
        v_less(move_x * move_x * per_x + move_y * move_y * per_y, tolerance * tolerance);

    const unsigned arrived = v_lanes(arrives & ~stays);
    if (!gives_x) {
        const unsigned far =
            v_lanes(y_pinned & v_less(v_all(NEAR_EDGE * NEAR_EDGE), along * along * per_y));
        const unsigned is_smooth =
            v_lanes(at_high & v_less(v_all(SMOOTH_ABOVE * table->data.T_critical), c->T));
        /* On a mesh of rho and e, the edges have corners, at which any far state may stop. */
        const unsigned is_sure = mesh == RGL_RHO_E ? 0 : is_smooth | is_beyond_all(job, target);
        give_up(trip, from_group(arrived & far & ~is_sure, k), TO_SOLVE, b);
    }
    const lane_set done = from_group(arrived, k) & trip->active;
    trip->arrived |= done, trip->active &= ~done;
    trip->x_pinned |= done & from_group(v_lanes(x_pinned), k);
    trip->y_pinned |= done & from_group(v_lanes(y_pinned), k);
    way->next_x = v_select(stays, way->next_x, v_select(y_pinned, x, next_x));
    way->next_y = v_select(stays, way->next_y, y + move_y);
    /* A state on an edge is kept there by a y far beyond it. */
    const vec far_beyond = v_if_less(along, zero, v_all(-1e100), v_all(1e100));
    v_store(b->x + k, v_select(stays | arrives, x, next_x));
    v_store(b->y + k, v_select(stays | arrives, y, v_select(y_pinned, far_beyond, y + move_y)));
}

/* The status of a state that has stopped on the table's edge. */
RGL_INLINE int judge(const task *job, const rgl_stop *stop, double miss, int status) {
    const double allowed = rgl_allowed_miss(job->table, job->pair, stop);
    if (!(fabs(miss - allowed) > 100 * OUTLINE_MARGIN)) return TO_SOLVE; /* rounding decides */
    if (miss < allowed || status >= RGL_OUT_OF_RANGE) return miss < allowed ? status : TO_SOLVE;
    return job->request->options & RGL_CLAMP ? RGL_CLAMPED : rgl_status_beyond(job->table, stop);
}

/* Take the last steps, and give the states that have arrived their status. */
static void arrive(const task *job, block *b, const journey *trip) {
    const int mesh = job->table->data.mesh;
    const lane_set hot = ~trip->cold;
    const lane_set doubtful = in_doubtful_seam(&trip->at, trip->seam & trip->arrived, hot);
    FOR_GROUPS(k, b) {
        lane_set lanes = trip->arrived & from_group(ALL_LANES, k);
        if (!lanes) continue;
        const course *way = &trip->groups[k / LANES];
        const vec_mask arrived = v_mask(lanes_at(lanes, k));
        core *c = core_at(b, k);
        const step d =
            step_on_axes(mesh, c, way->next_x - v_load(b->x + k), way->next_y - v_load(b->y + k));
        take_step(c, &d);
        v_store(b->x + k, v_select(arrived, way->next_x, v_load(b->x + k)));
        v_store(b->y + k, v_select(arrived, way->next_y, v_load(b->y + k)));
        vec miss = largest_excess(job->table->data.gas_constant, c, job->pair, v_load(b->first + k),
                                  v_load(b->second + k));
        while (lanes) {
            const int n = take_lane(&lanes);
            const int status =
                has_lane(doubtful, n) ? RGL_REDUCED_ACCURACY : status_in_cell(job, b, n);
            const rgl_stop stop = {*lane_of(&c->p, n), *lane_of(&c->T, n), b->y[n],
                                   has_lane(trip->x_pinned, n), has_lane(trip->y_pinned, n)};
            const int is_pinned = stop.x_pinned | stop.y_pinned;
            set_outcome(b, n, is_pinned ? judge(job, &stop, *lane_of(&miss, n), status) : status);
        }
    }
}

/* `is_again` says that the states have had their FIRST_PASSES. */
static void edges_stage(const task *job, int is_again, block *b) {
    const int mesh = job->table->data.mesh;
    journey trip;
    trip.active = all_states(b);
    trip.arrived = trip.cold = trip.seam = trip.x_pinned = trip.y_pinned = 0;
    memset(trip.groups, 0, (size_t)groups_of(b) * sizeof *trip.groups);
    if (!is_again) fill(b, NAN, b->last_x), fill(b, 0.0, b->last_move);
    const int end = is_again || job->is_native ? EDGE_PASSES : FIRST_PASSES;
    for (int pass = is_again ? FIRST_PASSES : 0; trip.active && pass < end; pass++) {
        const lane_set groups = whole_groups(trip.active, b);
        evaluate_within_bounds(job, groups, b, &trip);
        if (mesh == RGL_P_H && job->pair == RGL_RHO_E) /* what CFD codes ask most */
            FOR_GROUPS_WITH(k, groups, b) travel(job, RGL_P_H, RGL_RHO_E, b, k, &trip);
        else
            FOR_GROUPS_WITH(k, groups, b) travel(job, mesh, job->pair, b, k, &trip);
    }
    set_outcomes(b, trip.active, end == EDGE_PASSES ? TO_SOLVE : TO_EDGES_AGAIN);
    arrive(job, b, &trip);
}
