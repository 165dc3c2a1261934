/* One state at a time: on a sheet, on the saturation curve, or anywhere along a line of equal x. */
#ifndef RGL_POINT_H
#define RGL_POINT_H

#include "rgl_newton.h"

enum { BAND_T, BAND_H, BAND_V, BAND_S, BAND_QUANTITIES };

typedef struct {
    core c;
    double x, y, tx, ty;
    double quality; /* NaN in one phase */
    size_t cell;
    int status, flags; /* the flags are the cell's */
    int pinned;        /* -1 or 1 if the state sought lies below or above the range of y, else 0 */
} point;

/* Both sides of the two-phase band at one pressure; index 0 is the liquid. */
typedef struct {
    point side[2];
    double T[2], dT[2], dh[2], dv[2]; /* from the curves; slopes are along them, in p */
    int held[2];                      /* the side is in range, and so comes from its sheet */
} band;

/* Evaluate the main or the liquid sheet. x and y are moved into the axes.
 * A `liquid` of -1 takes the sheet that the cell's flags name. */
void rgl_on_sheet(const rgl_table *table, double x, double y, int liquid, point *out);

void rgl_range_at(const rgl_table *table, double x, double *low, double *high);

/* Whether a state has reduced accuracy, and lies clear of the table's edges. */
int rgl_is_reduced_inside(const rgl_table *table, const point *at);

/* Whether a single-phase state, not too near the band, is the liquid sheet's. */
int rgl_is_liquid_at(const rgl_table *table, double x, double y);

/* Where one segment of a curve, between two knots, comes nearest to a value. */
double rgl_curve_root(const double *polynomial, const double knots[2], double value);

/* Returns 0 if the band does not exist at this pressure. */
int rgl_band_at(const rgl_table *table, double p, band *out);
void rgl_in_band(const rgl_table *table, const band *b, double quality, point *out);

/* The pressure at which a quantity that rises along one side of the band has a value, or NaN. */
double rgl_band_pressure(const rgl_table *table, int side, int quantity, double value);

/* The state at x where a property meets its target, or else the nearest one. `guess` is a y. */
void rgl_along(const rgl_table *table, double x, int property, double target, double guess,
               point *out);

/* The state that a pair without quality names, or else a near one on the edge. Returns whether x
 * stopped at an end of its axis. */
int rgl_search(const rgl_table *table, int pair, double first, double second, point *out);

/* rgl_twins.c: the same, for a pair that rgl_has_twins. */
int rgl_search_among_twins(const rgl_table *table, int pair, double first, double second,
                           point *out);

/* Newton's method on both axes, from (x, y). It is quick from a good guess; returns whether it has
 * converged. */
int rgl_iterate(const rgl_table *table, int pair, double first, double second, double x, double y,
                point *out);

/* The state at (x, y), whatever its cell. */
void rgl_at_axes(const rgl_table *table, double x, double y, point *out);

/* The segment of a curve that holds x, and the place in it, from -1 to 1. */
RGL_INLINE size_t rgl_segment_of(const double *knots, size_t count, double x, double *t,
                                 double *per_x) {
    size_t low = 0;
    for (; count > 1; count -= count / 2) low += x >= knots[low + count / 2] ? count / 2 : 0;
    *per_x = 2 / (knots[low + 1] - knots[low]);
    *t = (x - knots[low]) * *per_x - 1;
    return low;
}

/* The form of a property that the lever rule applies to. */
RGL_INLINE double lever_value(const core *c, int property) {
    switch (property) {
    case RGL_RHO: return c->v;
    case RGL_E: return c->h - c->p * c->v;
    case RGL_S: return c->s;
    default: return c->h;
    }
}

/* A stretch of a line of equal x, on which states are smooth in y. */
typedef struct {
    const rgl_table *table;
    void (*evaluate)(const void *context, double y, point *out);
    const void *context;
    double low, high;
} rgl_line;

/* Newton's method in y, kept inside a bracket. */
RGL_INLINE void rgl_meet_target(const rgl_line *line, int property, double target, double y,
                                point *out) {
    const int mesh = line->table->data.mesh;
    double low = line->low, high = line->high;
    const double resolution = 4e-16 * (fabs(low) + fabs(high));
    int low_tried = 0, high_tried = 0;
    double last_move = INFINITY;
    if (property == rgl_input(mesh, 1)) {
        line->evaluate(line->context, rgl_clamp(target, low, high), out);
        out->pinned = (target > high) - (target < low);
        return;
    }
    y = isnan(y) ? 0.5 * (low + high) : rgl_clamp(y, low, high);
    for (int k = 0; k < 200; k++) {
        line->evaluate(line->context, y, out);
        double rate;
        const double move = step_along_y(mesh, &out->c, property, target, &rate);
        /* Below water's density maximum, the state sought is the warmer one; see rgl_twins.h. */
        const int rising = rate > 0;
        const int up = rising ? move > 0
                              : property == RGL_RHO || property == RGL_P ||
                                    excess_of(&out->c, property, target).value < 0;
        if (rising && fabs(move) <= resolution) return;
        if (up) low = y, low_tried = 1;
        else high = y, high_tried = 1;
        if (!(high - low > resolution)) {
            out->pinned = low_tried - high_tried;
            return;
        }
        const int slow = low_tried && high_tried && fabs(move) > 0.5 * last_move;
        double next = y + move;
        if (rising && next >= high && !high_tried) next = high;
        else if (rising && next <= low && !low_tried) next = low;
        else if (!rising || slow || !(next > low && next < high)) next = 0.5 * (low + high);
        /* A short step that fails to shrink is rounding noise. */
        if (slow && fabs(move) <= 1e3 * resolution) return;
        last_move = fabs(next - y), y = next;
    }
}

#endif
