/* Invert one state: by Newton's method from a guess, or by a search that needs none. */
#include "rgl_envelope.h"

#define NEWTON_STEPS 10
#define NEWTON_TOLERANCE 1e-12

void rgl_at_axes(const rgl_table *table, double x, double y, point *out) {
    rgl_on_sheet(table, x, y, -1, out);
    if (out->flags & RGL_CELL_CUT)
        rgl_along(table, out->x, rgl_input(table->data.mesh, 1), out->y, NAN, out);
}

int rgl_iterate(const rgl_table *table, int pair, double first, double second, double x, double y,
                point *out) {
    pin_axes(table->data.mesh, pair, first, second, &x, &y);
    for (int k = 0; k < NEWTON_STEPS; k++) {
        const double last[2] = {k ? out->x : NAN, k ? out->y : NAN};
        rgl_at_axes(table, x, y, out);
        if (out->x == last[0] && out->y == last[1]) break; /* an edge holds it */
        const step d = newton_step(table->data.mesh, &out->c, pair, first, second);
        if (step_within(&out->c, &d, table->data.gas_constant, NEWTON_TOLERANCE)) return 1;
        if (!isfinite(d.x + d.y)) break;
        x = out->x + d.x, y = out->y + d.y;
    }
    return 0;
}

/* The T of a pair that rgl_is_on_isotherm, and its other input, which is rho or s. */
typedef struct {
    double T, target;
    int property;
} isotherm;

/* How far the target lies from a state towards the vapour, as a share of its v, or of R in s. */
static double towards_vapor(const rgl_table *table, const isotherm *line, const point *from) {
    if (line->property == RGL_RHO) return 1 - line->target * from->c.v;
    return (line->target - from->c.s) / table->data.gas_constant;
}

/* The sheet's T on the liquid side misses the curve's by the table's error. So a liquid at the
 * curve's T may have the s of a state with a trace of vapour, and then goes first. */
static int is_liquid(const rgl_table *table, const isotherm *line, const band *b) {
    const core *side = &b->side[0].c;
    if (towards_vapor(table, line, &b->side[0]) <= 0) return 1;
    return line->property == RGL_S && b->side[0].status == RGL_OK && b->held[0] &&
           (line->target - side->s) * side->T * side->T_h <= line->T - side->T;
}

/* Handle the states inside a pure fluid's dome, where an isotherm jumps; otherwise keep the search
 * for p on the right side of that jump. Returns whether `out` is the answer. */
static int isotherm_in_dome(const rgl_table *table, const isotherm *line, double *low, double *high,
                            point *out) {
    const double T = line->T;
    const double p = table->data.band_status ? NAN : rgl_band_pressure(table, 0, BAND_T, T);
    band b;
    if (!(p >= *low && p <= *high) || !rgl_band_at(table, p, &b)) return 0;
    if (towards_vapor(table, line, &b.side[1]) >= 0) *high = fmax(*low, p * (1 - 1e-10));
    else if (is_liquid(table, line, &b)) *low = fmin(*high, p * (1 + 1e-10));
    else {
        rgl_along(table, p, line->property, line->target, NAN, out);
        out->c.T = T;
        return 1;
    }
    return 0;
}

/* Narrow the search for p to the stretch of an isotherm that has the target: above a mixture's
 * envelope, in it, or below it. Returns whether it is in it. */
static int isotherm_in_envelope(const rgl_table *table, const isotherm *line, double *low,
                                double *high) {
    const double T = line->T;
    crossing ends[2];
    point dense, thin;
    if (!rgl_isotherm_ends(table, T, ends)) return 0;
    rgl_at_crossing(table, &ends[0], T, &dense), rgl_at_crossing(table, &ends[1], T, &thin);
    const double upper = rgl_clamp(ends[0].p, *low, *high),
                 lower = rgl_clamp(ends[1].p, *low, upper);
    if (towards_vapor(table, line, &dense) < -1e-12 && ends[0].side >= 0) *low = upper;
    else if (towards_vapor(table, line, &thin) > 1e-12 && ends[1].side >= 0) *high = lower;
    else {
        if (ends[0].side >= 0) *high = upper;
        if (ends[1].side >= 0) *low = lower;
        return 1;
    }
    return 0;
}

/* Whether the isobar is a vapour's, too cold for the target, while higher ones reach the dome.
 * `inner` is the input that the isobar was searched for. */
static int needs_the_dome(const rgl_table *table, const point *at, int pair, int inner,
                          const double given[2]) {
    const rgl_data_1 *data = &table->data;
    band b;
    if (at->pinned >= 0 || !data->band_segments) return 0;
    const double R = data->gas_constant;
    if (!(relative_excess(R, &at->c, rgl_input(pair, inner), given[inner]) > 0.02)) return 0;
    if (at->x >= data->band_knots[0])
        return rgl_band_at(table, at->x, &b) && !b.held[1] && b.side[1].y < at->y;
    /* On the sublimation line, thinner vapours are colder. The target may be one of them. */
    const int sublimes = at->c.T > data->T_min * (1 + data->edge_slack) && at->y > table->y.low;
    return !sublimes ||
           (rgl_input(pair, 0) == RGL_RHO && pair != RGL_RHO_T && given[0] * at->c.v > 1);
}

/* Positive if a higher p comes nearer to the target: rho, p and T rise with it, and s falls. */
static double lack_of_pressure(const core *c, int property, double target) {
    if (property == RGL_RHO) return target * c->v - 1;
    if (property == RGL_P) return target - c->p;
    return property == RGL_T ? target - c->T : c->s - target;
}

int rgl_search(const rgl_table *table, int pair, double first, double second, point *out) {
    const int mesh = table->data.mesh;
    const double given[2] = {first, second};
    double low = table->x.low, high = table->x.high;
    int inner = rgl_inner_input(mesh, pair);
    if (rgl_gives_x(mesh, pair)) {
        const double x = given[!inner];
        rgl_along(table, rgl_clamp(x, low, high), rgl_input(pair, inner), given[inner], NAN, out);
        return x < low || x > high;
    }

    /* Meet one input along each line of equal x, and bracket x by the other. Where there is hardly
     * any glide, T would be a poor choice for the first. */
    if (rgl_is_on_isotherm(pair)) {
        const isotherm line = {given[inner], given[!inner], rgl_input(pair, !inner)};
        if (rgl_holds_envelope(table)) inner ^= isotherm_in_envelope(table, &line, &low, &high);
        else if (isotherm_in_dome(table, &line, &low, &high, out)) return 0;
    }
    int low_tried = 0, high_tried = 0;
    double x = sqrt(low * high), y = NAN, last_move = INFINITY;
    for (int k = 0; k < 200; k++) {
        rgl_along(table, x, rgl_input(pair, inner), given[inner], y, out);
        const step d = newton_step(mesh, &out->c, pair, first, second);
        double move = needs_the_dome(table, out, pair, inner, given) ? x : d.x;
        /* Slopes may point the wrong way in a flagged cell, or to a twin; see rgl_twins.h. */
        if (rgl_is_reduced_inside(table, out) || (pair == RGL_T_S && out->c.v_h < 0))
            move =
                copysign(move, lack_of_pressure(&out->c, rgl_input(pair, !inner), given[!inner]));
        if (!(fabs(move) > 2e-15 * x)) break;
        if (move > 0) low = x, low_tried = 1;
        else high = x, high_tried = 1;
        if (high - low <= 2e-15 * x) return low_tried != high_tried;
        const int slow = low_tried && high_tried && fabs(move) > 0.5 * last_move;
        /* Stop where only rounding noise is left, or where the state is plainly out of range. */
        if (slow && (fabs(move) < 1e-13 * x || (out->pinned && high - low < 1e-9 * x))) break;
        double next = x + move;
        if (next >= high && !high_tried) next = high;
        else if (next <= low && !low_tried) next = low;
        else if (slow || !(next > low && next < high)) next = sqrt(low * high);
        y = next == x + move ? out->y + d.y : out->y;
        last_move = fabs(next - x), x = next;
    }
    return 0;
}
