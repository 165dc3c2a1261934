/* Newton's method for the pairs other than (p, T). A part of rgl_layers_batch.h. */

#define NEWTON_STEPS 8

/* The T at which a parcel has this H, E or S on the profile's isobar, by straight lines. */
RGL_INLINE vec T_on_profile(const rgl_profile *profile, const recipe *r,
                            const double (*quantity)[RGL_CORNERS], vec target) {
    vec T = v_all(profile->T[0]), before = of_parcel(r->corner, quantity[0]);
    for (int k = 1; k < RGL_PROFILE_POINTS; k++) {
        const vec after = of_parcel(r->corner, quantity[k]);
        const vec way = v_clamp((target - before) / (after - before), 0.0, 1.0);
        T += way * (profile->T[k] - profile->T[k - 1]), before = after;
    }
    return T;
}

/* The other way round. */
RGL_INLINE vec S_on_profile(const rgl_profile *profile, const recipe *r, vec T) {
    vec before = of_parcel(r->corner, profile->S[0]), S = before;
    for (int k = 1; k < RGL_PROFILE_POINTS; k++) {
        const vec after = of_parcel(r->corner, profile->S[k]);
        const vec way = (T - profile->T[k - 1]) * (1 / (profile->T[k] - profile->T[k - 1]));
        S += v_clamp(way, 0.0, 1.0) * (after - before), before = after;
    }
    return S;
}

/* Guess p and T from the profile, and from the ideal gas if the table holds a gas. */
RGL_INLINE void guess_state(const task *job, lane_group *g) {
    const rgl_profile *profile = &job->table->layer_index.profile;
    const int is_gas = job->table->data.log_rows > 0;
    const vec first = v_load(g->given[0]), second = v_load(g->given[1]);
    const vec mass = 1.0 / g->r.per_mass, R = gas_constant_of(&g->r);
    vec p = first, T = second, of_gas = v_all(profile->p);
    switch (job->pair) {
    case RGL_P_H: T = T_on_profile(profile, &g->r, profile->H, second * mass); break;
    case RGL_P_S: {
        const vec s = second - g->mixing + g->at.log_weight * v_rough_log(p * (1 / profile->p));
        T = T_on_profile(profile, &g->r, profile->S, s * mass);
        break;
    }
    case RGL_P_RHO:
        T = is_gas ? p / (second * R) : v_all(profile->T[RGL_PROFILE_POINTS / 2]);
        break;
    case RGL_RHO_E:
        T = T_on_profile(profile, &g->r, profile->E, second * mass), of_gas = first * R * T;
        break;
    case RGL_RHO_T: of_gas = first * R * T; break;
    default: {
        T = T_on_profile(profile, &g->r, profile->H, first * mass);
        const vec s = S_on_profile(profile, &g->r, T) * g->r.per_mass + g->mixing;
        of_gas = profile->p * v_rough_exp(v_clamp((s - second) / R, -100.0, 100.0));
    }
    }
    if (!rgl_gives_x(RGL_P_T, job->pair)) p = is_gas ? of_gas : v_all(profile->p);
    g->p = p, g->T = T;
}

/* Start the lanes that have a solution of an earlier call from there. */
RGL_INLINE void start_warm(const task *job, const double *warm, lane_group *g) {
    double p[LANES], T[LANES];
    for (int k = 0; k < LANES; k++) {
        const double *pair = warm + 2 * (k < g->states ? k : g->states - 1);
        p[k] = pair[0], T[k] = pair[1];
    }
    const vec_mask is_set = v_less(v_all(0.0), v_pack(p));
    g->p = v_select(is_set, v_pack(p), g->p), g->T = v_select(is_set, v_pack(T), g->T);
    pin_axes(RGL_P_T, job->pair, v_load(g->given[0]), v_load(g->given[1]), &g->p, &g->T);
}

/* Returns one bit for each lane that was within the axes. */
RGL_INLINE unsigned move_into_axes(const rgl_table *table, lane_group *g) {
    const vec p = g->p, T = g->T;
    g->p = v_clamp(p, table->x.low, table->x.high), g->T = v_clamp(T, table->y.low, table->y.high);
    return v_at_most(v_abs(p - g->p) + v_abs(T - g->T), v_all(0.0));
}

/* Take one step. Returns whether it was the last for all lanes; else they stay doubtful. */
RGL_INLINE int take_newton_step(const task *job, lane_group *g) {
    const step d = newton_step(RGL_P_T, &g->c, job->pair, v_load(g->given[0]), v_load(g->given[1]));
    const double last_step = job->derivatives ? RGL_LAST_STEP_FOR_DERIVATIVES : RGL_LAST_STEP;
    const vec size = v_abs(d.p / g->p) + v_abs(d.T / g->T);
    const unsigned settled = v_at_most(size, v_all(last_step));
    take_step(&g->c, &d);
    g->p += d.p, g->T += d.T;
    g->at.tx += d.p * g->at.per_x, g->at.ty += d.T * g->at.per_y;
    pin_axes(RGL_P_T, job->pair, v_load(g->given[0]), v_load(g->given[1]), &g->p, &g->T);
    g->doubtful = ~(settled & move_into_axes(job->table, g)) & ALL_LANES;
    return settled == ALL_LANES;
}

/* Solve a block from its guesses. */
static void invert(const task *job, block *b) {
    unsigned open = (1u << b->count) - 1;
    for (int k = 0; open && k < NEWTON_STEPS; k++) {
        evaluate_groups(job, open, b);
        FOR_GROUPS(g, b) {
            const unsigned bit = 1u << (g - b->groups);
            if (open & bit && take_newton_step(job, g)) open &= ~bit;
        }
    }
}
