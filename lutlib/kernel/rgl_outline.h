/* The outline: all that bounds a state on a line of equal x, in a form that is quick to evaluate.
 *
 * By the file's rules, one side of the band takes a search among the curves' knots, and a look-up
 * on a sheet. But between two places where a side enters another cell or segment, it is a smooth
 * function of x alone. When a table is opened, the x axis is divided into such *pieces*, and on
 * each the results of rgl_point.c are fitted nearly to rounding. So the outline adds no rule of its
 * own. States that lie so near a boundary that the last digits decide are left to rgl_solve. */
#ifndef RGL_OUTLINE_H
#define RGL_OUTLINE_H

#include "rgl_lanes.h"

#define PIECE_DEGREE 5
#define OUTLINE_ERROR 2e-14  /* of a fit, relative to the value plus its scale */
#define OUTLINE_MARGIN 1e-11 /* likewise: nearer than this to a boundary, a state is in doubt */
#define INTERIOR_SHIFT 3     /* this power of 2 of the pieces' bins make one coarse bin */

/* A piece has three quads of polynomials in t, which runs from 0 to 1. The cold side comes before
 * the hot one. A side's h, v and s are its sheet's if the range holds it, and its T is the
 * curve's. */
enum {
    PIECE_Y,     /* y of both sides; the lowest and the highest y of the range */
    PIECE_V_S,   /* v of both sides, and s */
    PIECE_OTHER, /* whichever of h and T is not y; and the sheets' T less the curves' */
    PIECE_QUADS
};

/* A piece's segment of the band: its first p, dt/dp in it, and its number. The last is 1 if the
 * piece both `boils` and `holds_band`, and else 0. */
enum { STRIP_START, STRIP_PER_P, STRIP_NUMBER, STRIP_IS_USUAL };

/* Where the range has no band, all values of both sides lie far above any state's if it is liquid,
 * and else far below. A piece that could not be fitted has zeros, and so a range that holds
 * nothing. Where there is a lobe, the range starts above it. */
typedef struct rgl_piece {
    double strip[4];
    double range_start, range_per_x; /* of the range's segment, and dt/dx in it */
    int32_t segment, range_segment;
    signed char band_status;      /* of states between the sides, by the lever rule */
    unsigned char is_doubtful[2]; /* rgl_is_side_doubtful */
    unsigned char boils;          /* from a bubble line on the cold side to a dew line */
    unsigned char holds_band;     /* the band is there, and all of it lies within the range */
    double quads[PIECE_QUADS][PIECE_DEGREE + 1][4]; /* they start a line of the cache */
} rgl_piece;

/* outline.segments has two quads for each segment of the band: h and T of both sides; v and s. */
#define SEGMENT_QUAD (4 * RGL_CURVE_TERMS)

RGL_INLINE const double *segment_curves(const rgl_table *table, const rgl_piece *piece) {
    return table->outline.segments + (size_t)piece->segment * 2 * SEGMENT_QUAD;
}

/* The piece of an x within the axis. `t` receives the place in it, and `per_x` dt/dx. */
RGL_INLINE const rgl_piece *piece_at(const rgl_outline *outline, double x, double *t,
                                     double *per_x) {
    const rgl_axis *axis = &outline->x;
    const size_t k = rgl_interval_of(axis, rgl_x_bin(axis, x), x);
    *per_x = axis->intervals[k].inverse_width, *t = (x - axis->intervals[k].start) * *per_x;
    return outline->pieces + k;
}

RGL_INLINE quad piece_quad(const rgl_piece *piece, int which, double t) {
    quad out[3];
    q_horner(piece->quads[which][0], 4, PIECE_DEGREE, t, out);
    return out[0];
}

/* Nearer than this to a boundary, a y is in doubt. */
RGL_INLINE double margin_of_y(const rgl_table *table) {
    return 2 * OUTLINE_MARGIN * greater(fabs(table->y.low), fabs(table->y.high));
}

/* The rows of the liquid sheet lie below this x. */
RGL_INLINE double liquid_top(const rgl_table *table) {
    return table->data.liquid_rows < table->rows ? table->data.x[table->data.liquid_rows]
                                                 : INFINITY;
}

/* Whether a place in a cut cell lies within the range, and in the phase of the cell's own sheet,
 * clear of the band and its seams. */
static inline int is_clear_of_cuts(const rgl_table *table, int flags, double x, double y) {
    const double margin = margin_of_y(table), from_side = margin + table->envelope.seam;
    double t, per_x;
    const rgl_piece *piece = piece_at(&table->outline, x, &t, &per_x);
    const quad limits = piece_quad(piece, PIECE_Y, t);
    if (!(y > q_element(limits, 2) + margin && y < q_element(limits, 3) - margin)) return 0;
    const int is_cold = y < q_element(limits, 0) - from_side;
    if (flags & RGL_CELL_LIQUID) return is_cold;
    return is_cold ? x >= liquid_top(table) : y > q_element(limits, 1) + from_side;
}

/* Whether a place within the axes lies in the band, as far as a glance can tell. */
RGL_INLINE int seems_in_band(const rgl_outline *outline, double x, double y) {
    const float *between = outline->interior[rgl_x_bin(&outline->x, x) >> INTERIOR_SHIFT];
    return (y > between[0]) & (y < between[1]);
}

#endif
