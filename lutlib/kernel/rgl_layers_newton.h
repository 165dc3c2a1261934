/* Newton's method for the pairs other than (p, T). A part of rgl_layers_batch.h. */

#define NEWTON_STEPS 8
#define LARGEST_EXPONENT 100.0 /* far beyond any table, and well within a double */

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

/* The T at which an ideal gas of this density has this s, less that of mixing. At the profile's own
 * p, its s would be higher by R ln(rho R T / p). */
RGL_INLINE vec T_on_isochore(const rgl_profile *profile, const recipe *r, vec rho, vec s) {
    const vec R = gas_constant_of(r), shift = v_rough_log(rho * R) - profile->log_p;
    const vec target = (s + R * shift) / r->per_mass;
    return T_on_profile(profile, r, profile->isochoric_S, target);
}

/* Store a group's p and T, moved into the axes; return a bit for each lane that was within them. */
RGL_INLINE unsigned place(const task *job, block *b, int k, vec p, vec T) {
    const rgl_axis *x = &job->table->x, *y = &job->table->y;
    pin_axes(RGL_P_T, job->pair, v_load(b->first + k), v_load(b->second + k), &p, &T);
    const vec held_p = v_clamp(p, x->low, x->high), held_T = v_clamp(T, y->low, y->high);
    v_store(b->x + k, held_p), v_store(b->y + k, held_T);
    return v_at_most(v_abs(p - held_p) + v_abs(T - held_T), v_all(0.0));
}

/* Guess p and T from the profile, and from the ideal gas if the table holds a gas. */
RGL_INLINE void guess_state(const task *job, layered_block *lb, int k) {
    const rgl_profile *profile = &job->table->layer_index.profile;
    const recipe *r = recipe_at(lb, k);
    const int is_gas = job->table->data.log_rows > 0;
    const vec first = v_load(lb->b.first + k), second = v_load(lb->b.second + k);
    const vec mass = 1.0 / r->per_mass, R = gas_constant_of(r), mixing = v_load(lb->mixing + k);
    vec p = v_all(profile->p), T = v_all(profile->T[RGL_PROFILE_POINTS / 2]);
    switch (job->pair) {
    case RGL_P_H: T = T_on_profile(profile, r, profile->H, second * mass); break;
    case RGL_P_E: T = T_on_profile(profile, r, profile->E, second * mass); break;
    case RGL_P_S: {
        const vec rise = is_gas ? -R * profile->log_p : v_all(0.0); /* `mixing` has the state's p */
        T = T_on_profile(profile, r, profile->S, (second - mixing + rise) * mass);
        break;
    }
    case RGL_P_RHO: T = is_gas ? first / (second * R) : T; break;
    case RGL_RHO_T: p = is_gas ? first * R * second : p; break;
    case RGL_RHO_E:
        T = T_on_profile(profile, r, profile->E, second * mass), p = is_gas ? first * R * T : p;
        break;
    case RGL_RHO_H:
        T = T_on_profile(profile, r, profile->H, second * mass), p = is_gas ? first * R * T : p;
        break;
    case RGL_RHO_S:
        if (is_gas) T = T_on_isochore(profile, r, first, second - mixing), p = first * R * T;
        else T = T_on_profile(profile, r, profile->S, (second - mixing) * mass);
        break;
    default: { /* s fixes p, once T is known */
        T = job->pair == RGL_T_S ? first : T_on_profile(profile, r, profile->H, first * mass);
        const vec s = S_on_profile(profile, r, T) * r->per_mass + mixing;
        if (is_gas)
            p *= v_rough_exp(v_clamp((s - second) / R, -LARGEST_EXPONENT, LARGEST_EXPONENT));
    }
    }
    place(job, &lb->b, k, p, T);
}

/* Start the states that have a solution of an earlier call from there. */
RGL_INLINE void start_warm(const task *job, const double *warm, block *b) {
    for (int n = 0; n < size_of(b); n++)
        if (warm[2 * n] > 0) b->x[n] = warm[2 * n], b->y[n] = warm[2 * n + 1];
    FOR_GROUPS(k, b) place(job, b, k, v_load(b->x + k), v_load(b->y + k));
}

/* Solve a block from its guesses. What does not settle within the axes is left in doubt. */
static void invert(const task *job, layered_block *lb) {
    block *b = &lb->b;
    lane_set open = all_states(b), outside = 0;
    for (int steps = 0; open && steps < NEWTON_STEPS; steps++) {
        const lane_set stepping = open;
        evaluate_groups(job, stepping, lb);
        FOR_GROUPS_WITH(k, stepping, b) {
            core *c = core_at(b, k);
            const step d =
                newton_step(RGL_P_T, c, job->pair, v_load(b->first + k), v_load(b->second + k));
            const vec size = v_abs(d.p) * c->T + v_abs(d.T) * c->p;
            const unsigned settled = v_at_most(size, job->last_step * c->p * c->T);
            take_step(c, &d);
            const lane_set group = from_group(ALL_LANES, k);
            open = (open & ~group) | (from_group(~settled, k) & all_states(b));
            outside = (outside & ~group) | from_group(~place(job, b, k, c->p, c->T), k);
        }
    }
    lb->doubtful = open | outside;
}
