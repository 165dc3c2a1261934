/* Find one state from other inputs than the mesh's. A part of rgl_quick.h, whose rules it keeps. */

#define NEWTON_PASSES 10
#define NEWTON_TOLERANCE 1e-12 /* as in rgl_solve.c, so that both ways give the same state */
#define LAST_HALLEY_STEP 1e-4  /* of p; its cube is that tolerance */
#define ROUNDING_OF_V 2e-15

/* Enter the cell of a guess, which is first moved into the axes, and noted in `place`. */
RGL_INLINE int enter_guess(const rgl_request *request, const int degree, double *x, double *y,
                           double place[2], cell_state *state) {
    const rgl_table *table = request->table;
    if (!is_within_axes(table, *x, *y)) { /* a branch, so that the usual guess need not wait */
        *x = rgl_clamp(*x, table->x.low, table->x.high);
        *y = rgl_clamp(*y, table->y.low, table->y.high);
    }
    place[0] = *x, place[1] = *y;
    return enter(request, degree, *x, *y, state);
}

/* The first guess is `place`, if that holds one. Returns 0 if it holds rubbish. */
RGL_INLINE int guess(const rgl_table *table, int pair, double first, double second,
                     const double place[2], double *x, double *y) {
    *x = place[0], *y = place[1];
    if (!rgl_is_bounded(*x) || !rgl_is_bounded(*y)) return 0;
    if (*x < table->x.low) seed(table, pair, first, second, x, y);
    return 1;
}

/* Each inversion returns whether it has converged, and `place` follows it. */
RGL_INLINE int invert_by_newton(const rgl_request *request, double first, double second,
                                double place[2], cell_state *state) {
    const rgl_table *table = request->table;
    const int pair = request->pair;
    const rgl_data_1 *data = &table->data;
    double x, y;
    if (!guess(table, pair, first, second, place, &x, &y)) return 0;
    pin_axes(data->mesh, pair, first, second, &x, &y);
    for (int pass = 0; pass < NEWTON_PASSES; pass++) {
        const int stays = pass && move_within(state, x, y);
        if (!stays && !enter_guess(request, data->degree, &x, &y, place, state)) return 0;
        if (!evaluate(table, data->mesh, data->degree, 1, x, y, state)) return 0;
        if (rgl_input(pair, 1) == RGL_S) complete_entropy(data, x, state);
        const step d = newton_step(data->mesh, &state->c, pair, first, second);
        place[0] = x, place[1] = y;
        if (step_within(&state->c, &d, data->gas_constant, NEWTON_TOLERANCE)) return 1;
        x += d.x, y += d.y;
    }
    return 0;
}

RGL_INLINE int invert_by_halley(const rgl_request *request, double rho, double e, double place[2],
                                cell_state *state) {
    const rgl_table *table = request->table;
    const double v = 1.0 / rho;
    double p, h;
    if (!guess(table, RGL_RHO_E, rho, e, place, &p, &h)) return 0;
    h = e + p * v;
    for (int pass = 0, stays = 0;; pass++) {
        if (!stays && !enter_guess(request, 3, &p, &h, place, state)) return 0;
        const double move =
            halley_step(table->data.gas_constant, &state->polynomial, &state->at, p, v);
        const int is_last = fabs(move) < LAST_HALLEY_STEP * p;
        p += move, h = e + p * v;
        stays = move_within(state, p, h);
        if (stays && is_last) break;
        if (pass == NEWTON_PASSES) return 0;
    }
    place[0] = p, place[1] = h;
    if (!evaluate(table, RGL_P_H, 3, 1, p, h, state)) return 0;
    return fabs(state->c.v - v) <
           ROUNDING_OF_V * v - NEWTON_TOLERANCE * p * isentropic_v(&state->c);
}
