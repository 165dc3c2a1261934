/* One state at a time: on a sheet, on the saturation curve, or anywhere along a line of equal x. */
#ifndef RGL_POINT_H
#define RGL_POINT_H

#include "rgl_lanes_scalar.h"

#include "rgl_formulas.h"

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

/* Returns 0 if the band does not exist at this pressure. */
int rgl_band_at(const rgl_table *table, double p, band *out);
void rgl_in_band(const rgl_table *table, const band *b, double quality, point *out);

/* The pressure at which one side of the band has a temperature, or NaN. */
double rgl_band_pressure(const rgl_table *table, int side, double T);

/* The state at x where a property meets its target, or else the nearest one. `guess` is a y. */
void rgl_along(const rgl_table *table, double x, int property, double target, double guess,
               point *out);

/* The state that a pair without quality names, or else a near one on the edge. Returns whether x
 * stopped at an end of its axis. */
int rgl_search(const rgl_table *table, int pair, double first, double second, point *out);

/* An excess without dimension: relative, or over R T. */
RGL_INLINE double relative_excess(const rgl_table *table, const core *c, int property,
                                  double target) {
    double scale = table->data.gas_constant * c->T;
    if (property == RGL_P) scale = c->p;
    if (property == RGL_T) scale = c->T;
    if (property == RGL_RHO) scale = c->v;
    return excess_of(c, property, target).value / scale;
}

#endif
