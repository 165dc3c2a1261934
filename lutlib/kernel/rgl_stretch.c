/* States in and beside one part of a mixture's envelope: patches, the lever rule, and the seams. */
#include "rgl_envelope.h"
#include "rgl_patch.h"

#define TERMS RGL_CURVE_TERMS

static void side_curve(const stretch *s, int side, int quantity, double out[3]) {
    horner(s->curves + (side * BAND_QUANTITIES + quantity) * TERMS, TERMS - 1, s->t, out);
}

int rgl_stretch_at(const rgl_table *table, int which, double p, stretch *out) {
    const part whole = rgl_part(table, which);
    if (!(whole.segments && p >= whole.knots[0] && p <= whole.knots[whole.segments])) return 0;
    const size_t segment = rgl_segment_of(whole.knots, whole.segments, p, &out->t, &out->per_p);
    out->table = table, out->part = which, out->p = p, out->strip = whole.first_strip + segment;
    out->curves = whole.curves + segment * 2 * BAND_QUANTITIES * TERMS;
    for (int side = 0; side < 2; side++) side_curve(out, side, BAND_H, out->h[side]);
    rgl_range_at(table, p, &out->low, &out->high);
    const double cold = out->h[RGL_COLD][0], hot = out->h[RGL_HOT][0];
    return cold < hot && hot >= out->low && cold <= out->high;
}

double rgl_side_temperature(const stretch *s, int side) {
    double T[3];
    side_curve(s, side, BAND_T, T);
    return T[0];
}

static void on_sheet_beside(const stretch *s, int side, point *out) {
    const int liquid =
        s->part == RGL_BAND ? side == RGL_COLD : rgl_is_liquid_at(s->table, s->p, s->h[side][0]);
    rgl_on_sheet(s->table, s->p, s->h[side][0], liquid, out);
}

static size_t patch_at(const stretch *s, double share) {
    const rgl_envelope_2 *envelope = &s->table->envelope;
    double u, per_share;
    return rgl_segment_of(envelope->patch_knots, envelope->patch_count,
                          (double)s->strip + fmin(share, RGL_LAST_SHARE), &u, &per_share);
}

int rgl_is_side_doubtful(const stretch *s, int side) {
    const rgl_envelope_2 *envelope = &s->table->envelope;
    return envelope->patch_count &&
           envelope->patch_status[patch_at(s, side)] == RGL_REDUCED_ACCURACY;
}

void rgl_on_side(const stretch *s, int side, point *out) {
    on_sheet_beside(s, side, out);
    out->c.T = rgl_side_temperature(s, side);
    if (rgl_is_side_doubtful(s, side)) out->status = RGL_REDUCED_ACCURACY;
}

static double width_of(const stretch *s) { return s->h[RGL_HOT][0] - s->h[RGL_COLD][0]; }

/* A side as a state: its sheet's if the table holds that, and else the curves'. */
static void side_state(const stretch *s, int side, point *out) {
    double v[3], entropy[3];
    if (rgl_is_side_held(s, side)) {
        rgl_on_side(s, side, out);
        return;
    }
    side_curve(s, side, BAND_V, v), side_curve(s, side, BAND_S, entropy);
    out->c.T = rgl_side_temperature(s, side), out->c.v = v[0], out->c.s = entropy[0];
    out->status = RGL_OK;
}

/* T, v and s are linear between the sides. */
static void by_lever_rule(const stretch *s, double share, point *out) {
    point sides[2];
    double dT = 0, dh = 0, dv = 0; /* in t, at this share */
    core *c = &out->c;
    c->T = c->v = c->s = 0, out->quality = share, out->status = RGL_OK;
    for (int side = 0; side < 2; side++) {
        const double weight = side == RGL_HOT ? share : 1 - share;
        double T[3], v[3];
        side_state(s, side, &sides[side]);
        side_curve(s, side, BAND_T, T), side_curve(s, side, BAND_V, v);
        c->T += weight * sides[side].c.T, c->v += weight * sides[side].c.v;
        c->s += weight * sides[side].c.s;
        dT += weight * T[1], dh += weight * s->h[side][1], dv += weight * v[1];
        if (sides[side].status > out->status) out->status = sides[side].status;
    }
    c->T_h = (sides[RGL_HOT].c.T - sides[RGL_COLD].c.T) / width_of(s);
    c->v_h = (sides[RGL_HOT].c.v - sides[RGL_COLD].c.v) / width_of(s);
    c->T_p = (dT - c->T_h * dh) * s->per_p, c->v_p = (dv - c->v_h * dh) * s->per_p;
}

static int has_states(const rgl_envelope_2 *envelope, size_t patch) {
    return envelope->patch_status[patch] < RGL_OUT_OF_RANGE;
}

static double start_of(const stretch *s, size_t patch) {
    return s->table->envelope.patch_knots[patch] - (double)s->strip;
}

RGL_INLINE patch_place place_in_patch(const stretch *s, size_t patch, double share) {
    const double per_share = 2 / (start_of(s, patch + 1) - start_of(s, patch));
    patch_place at = {.per_p = s->per_p, .share = share, .per_share = per_share};
    at.u = (share - start_of(s, patch)) * per_share - 1;
    memcpy(at.sides, s->h, sizeof at.sides);
    return at;
}

static void by_polynomials(const stretch *s, size_t patch, double share, point *out) {
    const double *polynomials = rgl_patch_polynomials(&s->table->envelope, patch);
    const patch_place at = place_in_patch(s, patch, share);
    patch_lines lines;
    evaluate_patch(1, &polynomials, &s->t, &at, &out->c);
    collapse_quality(&polynomials, &s->t, &lines);
    out->quality = patch_quality(&lines, at.u);
}

/* Across patches that hold no states, a straight line between their neighbours guides a search. */
static void bridge(const stretch *s, size_t patch, double share, point *out) {
    const rgl_envelope_2 *envelope = &s->table->envelope;
    size_t first = patch, next = patch + 1;
    while (start_of(s, first) > 0 && !has_states(envelope, first - 1)) first--;
    while (start_of(s, next) < 1 && !has_states(envelope, next)) next++;
    const double from = start_of(s, first), to = start_of(s, next);
    point cold, hot;
    if (from > 0) by_polynomials(s, first - 1, from, &cold);
    else side_state(s, RGL_COLD, &cold);
    if (to < 1) by_polynomials(s, next, to, &hot);
    else side_state(s, RGL_HOT, &hot);
    const double part = (share - from) / (to - from), rise = (to - from) * width_of(s);
    core *c = &out->c;
    by_lever_rule(s, share, out); /* for the slopes in p */
    c->T = cold.c.T + part * (hot.c.T - cold.c.T), c->T_h = (hot.c.T - cold.c.T) / rise;
    c->v = cold.c.v + part * (hot.c.v - cold.c.v), c->v_h = (hot.c.v - cold.c.v) / rise;
    c->s = cold.c.s + part * (hot.c.s - cold.c.s);
}

/* The state by the patches alone, without the seams. */
static void on_patch(const stretch *s, double share, point *out) {
    const size_t patch = patch_at(s, share);
    if (has_states(&s->table->envelope, patch)) by_polynomials(s, patch, share, out);
    else bridge(s, patch, share, out);
    out->status = s->table->envelope.patch_status[patch];
}

int rgl_is_dew(const stretch *s, int side) {
    point inside;
    if (!s->table->envelope.patch_count) return side == RGL_HOT;
    on_patch(s, side, &inside);
    return inside.quality > 0.5;
}

void rgl_mend_outside(const stretch *s, int side, point *at) {
    const double weight = 1 - fabs(at->y - s->h[side][0]) / s->table->envelope.seam;
    point edge;
    if (!(weight > 0)) return;
    on_sheet_beside(s, side, &edge);
    at->c.T += weight * (rgl_side_temperature(s, side) - edge.c.T);
    if (rgl_is_side_doubtful(s, side)) at->status = RGL_REDUCED_ACCURACY;
}

/* Within the seam inside a side, lead the patch's state to the one on that side. */
static void mend_seam(const stretch *s, int side, double h, point *at) {
    const double seam = fmin(s->table->envelope.seam, 0.5 * width_of(s));
    const double weight = 1 - fabs(h - s->h[side][0]) / seam;
    point outside, inside;
    if (!(weight > 0 && rgl_is_side_held(s, side))) return;
    rgl_on_side(s, side, &outside), on_patch(s, side, &inside);
    at->c.T += weight * (outside.c.T - inside.c.T), at->c.v += weight * (outside.c.v - inside.c.v);
    at->c.s += weight * (outside.c.s - inside.c.s);
    at->quality = rgl_clamp(at->quality + weight * ((inside.quality > 0.5) - inside.quality), 0, 1);
    if (outside.status > at->status) at->status = outside.status;
}

static double share_of(const stretch *s, double h) {
    return rgl_clamp((h - s->h[RGL_COLD][0]) / width_of(s), 0, 1);
}

void rgl_in_stretch(const stretch *s, double h, point *out) {
    const double share = share_of(s, h);
    if (s->table->envelope.patch_count) {
        on_patch(s, share, out);
        mend_seam(s, share < 0.5 ? RGL_COLD : RGL_HOT, h, out);
    } else {
        by_lever_rule(s, share, out);
    }
    out->x = out->c.p = s->p, out->y = out->c.h = h;
    out->tx = out->ty = 0, out->cell = 0, out->flags = RGL_CELL_CUT, out->pinned = 0;
}

static double void_fraction_in(const stretch *s, const point *at) {
    if (!s->table->envelope.patch_count) {
        point vapor;
        side_state(s, RGL_HOT, &vapor);
        return at->quality * vapor.c.v / at->c.v;
    }
    const double share = share_of(s, at->y);
    const size_t patch = patch_at(s, share);
    const double *polynomials = rgl_patch_polynomials(&s->table->envelope, patch);
    patch_lines lines;
    collapse_quality(&polynomials, &s->t, &lines);
    return patch_void_fraction(&lines, place_in_patch(s, patch, share).u, at->quality);
}

double rgl_envelope_void_fraction(const rgl_table *table, const point *at) {
    stretch s;
    const int is_in_lobe = rgl_stretch_at(table, RGL_LOBE, at->x, &s) && at->y <= s.h[RGL_HOT][0];
    return is_in_lobe || rgl_stretch_at(table, RGL_BAND, at->x, &s) ? void_fraction_in(&s, at)
                                                                    : NAN;
}
