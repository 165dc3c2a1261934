/* A mixture's envelope that the table holds. docs/file-format.md defines its parts. */
#ifndef RGL_ENVELOPE_H
#define RGL_ENVELOPE_H

#include "rgl_point.h"

/* An isobar passes through these two parts in this order, if through both. */
enum { RGL_LOBE, RGL_BAND, RGL_PARTS };
enum { RGL_COLD, RGL_HOT }; /* the sides of a part */

typedef struct {
    const double *knots, *curves;
    size_t segments, first_strip;
} part;

/* One part of the envelope on one isobar. */
typedef struct {
    const rgl_table *table;
    int part;
    const double *curves; /* of its segment */
    size_t strip;         /* the number of that segment among those of both parts */
    double p, t, per_p;   /* t is the place in the segment */
    double low, high;     /* the table's range of h */
    double h[2][3];       /* of each side, as `horner` gives it */
} stretch;

RGL_INLINE part rgl_part(const rgl_table *table, int which) {
    const rgl_data_1 *data = &table->data;
    const rgl_envelope_2 *envelope = &table->envelope;
    if (which == RGL_BAND) return (part){data->band_knots, data->band, data->band_segments, 0};
    return (part){envelope->lobe_knots, envelope->lobe, envelope->lobe_segments,
                  data->band_segments};
}

RGL_INLINE int rgl_is_side_held(const stretch *s, int side) {
    return s->h[side][0] >= s->low && s->h[side][0] <= s->high;
}

/* rgl_stretch.c. Returns 0 if the table holds no state of that part at this pressure. */
int rgl_stretch_at(const rgl_table *table, int which, double p, stretch *out);
double rgl_side_temperature(const stretch *s, int side);

/* The single-phase state on a side. Its T is the curve's, and all else its sheet's. */
void rgl_on_side(const stretch *s, int side, point *out);

/* Beside a patch of reduced accuracy, the side itself may be a little out of place. */
int rgl_is_side_doubtful(const stretch *s, int side);

/* Whether a side is a dew line, rather than a bubble line. */
int rgl_is_dew(const stretch *s, int side);

/* The state between the sides. */
void rgl_in_stretch(const stretch *s, double h, point *out);

/* That of a state which rgl_in_stretch gave. */
double rgl_envelope_void_fraction(const rgl_table *table, const point *at);

/* Within the seam outside a side, lead the T of a sheet's state to the curve's. */
void rgl_mend_outside(const stretch *s, int side, point *at);

/* rgl_envelope.c: rgl_along for such a table. */
void rgl_along_envelope(const rgl_table *table, double p, int property, double target, double guess,
                        point *out);

/* Where a line of equal p or T enters or leaves the envelope. `side` is -1 if the table ends first.
 */
typedef struct {
    double p;
    int part, side;
} crossing;

/* The highest and the lowest pressure at which an isotherm lies in the envelope, or else 0. */
int rgl_isotherm_ends(const rgl_table *table, double T, crossing ends[2]);

/* The state at such an end. */
void rgl_at_crossing(const rgl_table *table, const crossing *end, double T, point *out);

/* rgl_quality.c: the state of this quality at a p or a T. Returns its status. */
int rgl_with_envelope_quality(const rgl_table *table, int pair, double given, double quality,
                              point *out);

#endif
