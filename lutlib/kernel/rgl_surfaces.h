/* The properties of a block that have surfaces of their own. A part of rgl_batch.h. */

/* List the states whose conductivity has a critical part, in whole groups. Returns their count. */
RGL_INLINE int list_enhanced(const rgl_data_1 *data, block *b, int states[BLOCK]) {
    lane_set enhanced = 0;
    int count = 0;
    FOR_GROUPS(k, b) enhanced |= from_group(is_enhanced(data, core_at(b, k)->T), k);
    for (enhanced &= all_states(b); enhanced; count++) {
        states[count] = take_lane(&enhanced);
        RGL_PREFETCH(surfaces_of(data, b, states[count]) + 16 * RGL_ENHANCEMENT);
    }
    for (int n = count; n % LANES; n++) states[n] = states[0];
    return count;
}

/* The critical parts of the `count` states in a list, packed into groups of their own. */
RGL_INLINE void add_enhancements(const rgl_data_1 *data, const int *states, int count,
                                 const double *tx, const double *ty, block *b) {
    vec factors[BLOCK / LANES], T[BLOCK / LANES];
    double parts[BLOCK];
    for (int k = 0; k < count; k += LANES) {
        const float *cells[LANES];
        double packed_tx[LANES], packed_ty[LANES], packed_T[LANES];
        RGL_UNROLL for (int n = 0; n < LANES; n++) {
            const int state = states[k + n];
            cells[n] = surfaces_of(data, b, state), packed_tx[n] = tx[state];
            packed_ty[n] = ty[state], packed_T[n] = *lane_of(&core_at(b, state)->T, state);
        }
        factors[k / LANES] = surface_at(RGL_ENHANCEMENT, cells, packed_tx, v_pack(packed_ty));
        T[k / LANES] = v_pack(packed_T);
    }
    for (int k = 0; k < count; k += LANES)
        v_store(parts + k, enhancement(data, factors[k / LANES], T[k / LANES]));
    for (int n = 0; n < count; n++) b->conductivity[states[n]] += parts[n];
}

/* Viscosity and conductivity, as evaluate_surface gives them. Few solvers want only one. */
static void compute_transport(const task *job, block *b) {
    const rgl_data_1 *data = &job->table->data;
    int enhanced[BLOCK];
    double tx[BLOCK], ty[BLOCK];
    const int count = job->need.conductivity ? list_enhanced(data, b, enhanced) : 0;
    FOR_GROUPS(k, b) {
        const position at = position_of(b, k);
        v_store(tx + k, at.tx), v_store(ty + k, at.ty);
    }
    FOR_GROUPS(k, b) {
        const float *cells[LANES];
        RGL_UNROLL for (int n = 0; n < LANES; n++) cells[n] = surfaces_of(data, b, k + n);
        const vec viscosity = surface_at(0, cells, tx + k, v_load(ty + k));
        const vec conductivity = surface_at(1, cells, tx + k, v_load(ty + k));
        v_store(b->viscosity + k, viscosity), v_store(b->conductivity + k, conductivity);
    }
    add_enhancements(data, enhanced, count, tx, ty, b);
}

static void compute_fundamental_derivative(const rgl_data_1 *data, const block *b, double *out) {
    FOR_GROUPS(k, b) {
        const position at = position_of(b, k);
        const float *cells[LANES];
        double tx[LANES];
        RGL_UNROLL for (int n = 0; n < LANES; n++) cells[n] = surfaces_of(data, b, k + n);
        v_store(tx, at.tx);
        v_store(out + k, surface_at(RGL_FUNDAMENTAL_DERIVATIVE - RGL_VISCOSITY, cells, tx, at.ty));
    }
}
