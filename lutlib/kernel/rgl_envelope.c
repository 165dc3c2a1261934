/* Isobars and isotherms through a mixture's envelope that the table holds. */
#include "rgl_envelope.h"

#define CURVE_ROUNDING 1e-9 /* of T; the segments of a curve meet far more closely */
#define SAME_PRESSURE 1e-12 /* relative */

/* A single-phase stretch of an isobar, and the parts of the envelope that it lies between. */
typedef struct {
    const rgl_table *table;
    double p;
    int liquid;
    const stretch *below, *above; /* or NULL */
} gap;

static void evaluate_gap(const void *context, double h, point *out) {
    const gap *g = context;
    rgl_on_sheet(g->table, g->p, h, g->liquid, out);
    if (g->below) rgl_mend_outside(g->below, RGL_HOT, out);
    if (g->above) rgl_mend_outside(g->above, RGL_COLD, out);
}

static void evaluate_stretch(const void *context, double h, point *out) {
    rgl_in_stretch(context, h, out);
}

/* A measure of how far a target lies above a side, along the isobar. */
static double beyond_side(const stretch *s, int side, int property, double target) {
    point edge;
    if (property == RGL_H) return target - s->h[side][0];
    if (property == RGL_T) return target - rgl_side_temperature(s, side);
    rgl_on_side(s, side, &edge);
    return (property == RGL_RHO ? 1 / target : target) - lever_value(&edge.c, property);
}

void rgl_along_envelope(const rgl_table *table, double p, int property, double target, double guess,
                        point *out) {
    stretch parts[RGL_PARTS];
    gap between = {table, p, 0, NULL, NULL};
    for (int which = 0; which < RGL_PARTS && !between.above; which++) {
        const stretch *s = &parts[which];
        if (!rgl_stretch_at(table, which, p, &parts[which])) continue;
        if (rgl_is_side_held(s, RGL_COLD) && beyond_side(s, RGL_COLD, property, target) <= 0) {
            between.above = s;
        } else if (rgl_is_side_held(s, RGL_HOT) && beyond_side(s, RGL_HOT, property, target) >= 0) {
            between.below = s;
        } else {
            const rgl_line inside = {table, evaluate_stretch, s, fmax(s->low, s->h[RGL_COLD][0]),
                                     fmin(s->high, s->h[RGL_HOT][0])};
            rgl_meet_target(&inside, property, target, guess, out);
            return;
        }
    }
    rgl_line outside = {table, evaluate_gap, &between, 0, 0};
    rgl_range_at(table, p, &outside.low, &outside.high);
    if (between.below) outside.low = between.below->h[RGL_HOT][0];
    if (between.above) outside.high = between.above->h[RGL_COLD][0];
    between.liquid = rgl_is_liquid_at(table, p, 0.5 * (outside.low + outside.high));
    rgl_meet_target(&outside, property, target, guess, out);
}

/* Widen `ends` to hold one more crossing. At one p, a side is better than none, and of two sides
 * the cold one is the higher end. */
static void include(crossing ends[2], crossing found) {
    for (int k = 0; k < 2; k++) {
        const double beyond = (k ? -1 : 1) * (found.p / ends[k].p - 1);
        const int better = found.side >= 0 && (ends[k].side < 0 || found.side == k);
        if (!(beyond <= SAME_PRESSURE) || (better && beyond >= -SAME_PRESSURE)) ends[k] = found;
    }
}

/* No side turns round in T within a segment. */
static void include_segment(const part *whole, int which, size_t segment, double T,
                            crossing ends[2]) {
    const double *knots = whole->knots + segment;
    double at_knots[2][2][3]; /* [side][knot] */
    for (int side = 0; side < 2; side++) {
        const size_t curve = (segment * 2 + (size_t)side) * BAND_QUANTITIES + BAND_T;
        const double *polynomial = whole->curves + curve * RGL_CURVE_TERMS;
        for (int k = 0; k < 2; k++)
            horner(polynomial, RGL_CURVE_TERMS - 1, 2 * k - 1, at_knots[side][k]);
        const double first = at_knots[side][0][0], last = at_knots[side][1][0];
        if (T > fmin(first, last) * (1 - CURVE_ROUNDING) &&
            T < fmax(first, last) * (1 + CURVE_ROUNDING))
            include(ends, (crossing){rgl_curve_root(polynomial, knots, T), which, side});
    }
    for (int k = 0; k < 2; k++)
        if (T > at_knots[RGL_COLD][k][0] * (1 + CURVE_ROUNDING) &&
            T < at_knots[RGL_HOT][k][0] * (1 - CURVE_ROUNDING))
            include(ends, (crossing){knots[k], which, -1});
}

int rgl_isotherm_ends(const rgl_table *table, double T, crossing ends[2]) {
    ends[0] = ends[1] = (crossing){NAN, RGL_BAND, -1};
    for (int which = 0; which < RGL_PARTS; which++) {
        const part whole = rgl_part(table, which);
        for (size_t segment = 0; segment < whole.segments; segment++)
            include_segment(&whole, which, segment, T, ends);
    }
    return !isnan(ends[0].p);
}

void rgl_at_crossing(const rgl_table *table, const crossing *end, double T, point *out) {
    stretch s;
    if (end->side >= 0 && rgl_stretch_at(table, end->part, end->p, &s) &&
        rgl_is_side_held(&s, end->side))
        rgl_on_side(&s, end->side, out);
    else rgl_along_envelope(table, end->p, RGL_T, T, NAN, out);
}
