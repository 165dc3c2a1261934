/* Choose between twins, which rgl_twins.h describes. */
#include "rgl_twins.h"

#include "rgl_edge.h"
#include "rgl_point.h"

#define MOST_STEPS 60        /* beside the density maximum, a step only halves the distance */
#define MET 1e-13            /* a relative miss that only rounding could lessen */
#define MET_ON_AN_EDGE 1e-11 /* the same for a state that an edge has stopped */
#define ABOVE_BUBBLE 1e-10   /* of p; so far from the curve, the phase is certain */
#define ROOM_FOR_T 1e-3      /* relative; for the lines of equal x between two nodes */

/* The property that has the same value twice along a line of equal x, if the liquid shrinks. */
static int turning_property(const rgl_table *table) {
    return table->data.mesh == RGL_RHO_E ? RGL_P : RGL_RHO;
}

static int shrinks(const point *at) { return isnan(at->quality) && at->c.v_h < 0; }

static void at_cold_edge(const rgl_table *table, double x, point *out) {
    double low, high;
    rgl_range_at(table, x, &low, &high);
    rgl_along(table, x, rgl_input(table->data.mesh, 1), low, NAN, out);
}

double rgl_hottest_twin(const rgl_table *table) {
    const int property = turning_property(table);
    double hottest = 0;
    for (size_t i = 0; i < table->data.x_nodes; i++) {
        point cold, warm;
        at_cold_edge(table, table->data.x[i], &cold);
        if (cold.status != RGL_OK || !shrinks(&cold)) continue;
        rgl_along(table, cold.x, property, property == RGL_P ? cold.c.p : 1 / cold.c.v, NAN, &warm);
        hottest = fmax(hottest, fmax(cold.c.T, warm.c.T));
    }
    return lesser(hottest * (1 + ROOM_FOR_T), RGL_BOUND);
}

static double miss_of(const rgl_table *table, const point *at, int pair, double first,
                      double second) {
    return largest_excess(table->data.gas_constant, &at->c, pair, first, second);
}

/* rgl_search finds the warmer twin. The colder one serves if the table ends short of that. */
static int search_isobar(const rgl_table *table, double p, double rho, point *out) {
    const int x_pinned = rgl_search(table, RGL_P_RHO, p, rho, out);
    const double slack = greater(table->data.edge_slack, MET_ON_AN_EDGE);
    point edge, colder;
    if (x_pinned || miss_of(table, out, RGL_P_RHO, p, rho) <= slack) return x_pinned;
    at_cold_edge(table, out->x, &edge);
    if (!shrinks(&edge)) return 0;
    if (rgl_iterate(table, RGL_P_RHO, p, rho, edge.x, edge.y, &colder)) *out = colder;
    else if (!out->pinned) *out = edge, out->pinned = -1; /* it is denser than the densest */
    return 0;
}

/* The lowest x at which an isotherm may be liquid. */
static double start_of_liquid(const rgl_table *table, double T) {
    if (!table->data.band_segments) return table->x.low;
    const double bubble = fmax(rgl_band_pressure(table, 0, BAND_T, T), table->data.band_knots[0]);
    const double p = bubble > table->x.low ? bubble * (1 + ABOVE_BUBBLE) : table->x.low;
    return lesser(p, table->x.high);
}

/* While the liquid shrinks, s rises along an isotherm, and ever more slowly. So Newton's steps from
 * its start fall short, and pass the top only if it lies below the target. */
static int finds_shrinking_liquid(const rgl_table *table, double T, double s, point *out) {
    const double start = start_of_liquid(table, T);
    double x = start, y = NAN;
    for (int k = 0; k < MOST_STEPS; k++) {
        rgl_along(table, x, RGL_T, T, y, out);
        if (!shrinks(out)) return 0;
        const step d = newton_step(table->data.mesh, &out->c, RGL_T_S, T, s);
        const double next = rgl_clamp(x + d.x, start, table->x.high);
        if (next == x || miss_of(table, out, RGL_T_S, T, s) <= MET) break;
        x = next, y = out->y;
    }
    return miss_of(table, out, RGL_T_S, T, s) <= MET_ON_AN_EDGE;
}

/* Where the liquid stops shrinking, which is where its s is highest; or else the nearer end. */
static void at_top_of_isotherm(const rgl_table *table, double T, point *out) {
    double low = start_of_liquid(table, T), high = table->x.high;
    for (int k = 0; k < MOST_STEPS / 2; k++) {
        const double x = 0.5 * (low + high);
        rgl_along(table, x, RGL_T, T, k ? out->y : NAN, out);
        *(shrinks(out) ? &low : &high) = x;
    }
}

static int search_isotherm(const rgl_table *table, double T, double s, point *out) {
    if (finds_shrinking_liquid(table, T, s, out)) return 0;
    const int x_pinned = rgl_search(table, RGL_T_S, T, s, out);
    const double miss = miss_of(table, out, RGL_T_S, T, s);
    /* A true state beside the top may have a higher s than any in the table, by its error. */
    if (x_pinned && miss > MET_ON_AN_EDGE && shrinks(out)) {
        point top;
        at_top_of_isotherm(table, T, &top);
        if (miss_of(table, &top, RGL_T_S, T, s) < miss) *out = top;
    }
    return x_pinned;
}

int rgl_search_among_twins(const rgl_table *table, int pair, double first, double second,
                           point *out) {
    if (pair == RGL_P_RHO) return search_isobar(table, first, second, out);
    if (first < table->hottest_twin) return search_isotherm(table, first, second, out);
    return rgl_search(table, pair, first, second, out);
}
