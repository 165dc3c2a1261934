/* Derive a table's outline, which rgl_outline.h describes, when the table is opened. */
#include <float.h>
#include <stdlib.h>

#include "rgl_envelope.h"
#include "rgl_outline.h"

#define NODES (PIECE_DEGREE + 1)
#define VALUES (4 * PIECE_QUADS)
#define MOST_PIECES 30000 /* 19 MB; what is left of the axis after so many is one unfit piece */
#define MOST_HALVINGS 10
#define NARROWEST 1e-8 /* of x; across less, rounding spoils the slopes of a fit */
#define FAR 1e70       /* the values of a side that is not there */
#define CACHE_LINE 64

/* All that must stay the same across a piece. It is compared as bytes, so it has no padding. */
typedef struct {
    size_t range_segment, segment, cells[2];
    size_t has_band, is_liquid, holds[2], has_lobe;
} signature;

typedef struct {
    const rgl_table *table;
    rgl_piece *pieces;
    double *starts;
    size_t count, capacity;
} builder;

static double curve_value(const double *curves, size_t curve, double t) {
    double out[3];
    horner(curves + curve * RGL_CURVE_TERMS, RGL_CURVE_TERMS - 1, t, out);
    return out[0];
}

/* Whether a part of the envelope exists at x. If so, its segment, and the y of its sides. */
static int part_at(const rgl_table *table, int which, double x, size_t *segment, double y[2]) {
    const part whole = rgl_part(table, which);
    const size_t quantity = table->data.mesh == RGL_P_T ? BAND_T : BAND_H;
    double t, per_x;
    if (!(whole.segments && x >= whole.knots[0] && x <= whole.knots[whole.segments])) return 0;
    *segment = rgl_segment_of(whole.knots, whole.segments, x, &t, &per_x);
    for (size_t side = 0; side < 2; side++)
        y[side] = curve_value(whole.curves, (*segment * 2 + side) * BAND_QUANTITIES + quantity, t);
    return 1;
}

static signature signature_at(const rgl_table *table, double x) {
    const rgl_data_1 *data = &table->data;
    signature out = {0};
    double t, per_x, low, high, y[2];
    size_t lobe_segment;
    out.range_segment = rgl_segment_of(data->range_knots, data->range_segments, x, &t, &per_x);
    out.has_lobe = (size_t)part_at(table, RGL_LOBE, x, &lobe_segment, y);
    rgl_range_at(table, x, &low, &high);
    if (!part_at(table, RGL_BAND, x, &out.segment, y) || y[1] < low || y[0] > high) {
        out.is_liquid = (size_t)rgl_is_liquid_at(table, x, 0.5 * (low + high));
        return out;
    }
    const size_t row = rgl_interval_of(&table->x, rgl_x_bin(&table->x, x), x);
    for (int side = 0; side < 2; side++)
        if ((out.holds[side] = y[side] >= low && y[side] <= high))
            out.cells[side] = row * table->columns +
                              rgl_interval_of(&table->y, rgl_y_bin(&table->y, y[side]), y[side]);
    out.has_band = 1;
    return out;
}

static int has_signature(const rgl_table *table, double x, const signature *expected) {
    const signature found = signature_at(table, x);
    return !memcmp(&found, expected, sizeof found);
}

/* An x after `start` at which the signature changes, to the last bit; or else `end`. */
static double next_change(const rgl_table *table, double start, double end, const signature *kept) {
    uint64_t same = rgl_bits(start), other = rgl_bits(end);
    if (has_signature(table, rgl_from_bits(other - 1), kept)) return end;
    while (other - same > 1) {
        const uint64_t middle = same + (other - same) / 2;
        *(has_signature(table, rgl_from_bits(middle), kept) ? &same : &other) = middle;
    }
    return rgl_from_bits(other);
}

/* What the quads of a piece stand for, at one x. */
static void exact_values(const rgl_table *table, const signature *kind, double x,
                         double out[PIECE_QUADS][4]) {
    const rgl_data_1 *data = &table->data;
    const double *knots = data->range_knots + kind->range_segment;
    const double t = 2 * (x - knots[0]) / (knots[1] - knots[0]) - 1;
    band b;
    memset(out, 0, VALUES * sizeof(double));
    for (size_t k = 0; k < 2; k++)
        out[PIECE_Y][2 + k] = curve_value(data->range, 2 * kind->range_segment + k, t);
    if (!(kind->has_band && rgl_band_at(table, x, &b))) {
        const double far = kind->is_liquid ? FAR : -FAR;
        for (int k = 0; k < 2; k++) { /* v is less far, so that e is on the same side as h */
            out[PIECE_Y][k] = out[PIECE_V_S][2 + k] = out[PIECE_OTHER][k] = far;
            out[PIECE_V_S][k] = far * 1e-30;
        }
        return;
    }
    for (int k = 0; k < 2; k++) {
        const core *c = &b.side[k].c;
        out[PIECE_Y][k] = b.side[k].y;
        out[PIECE_V_S][k] = c->v, out[PIECE_V_S][2 + k] = c->s;
        out[PIECE_OTHER][k] = data->mesh == RGL_P_T ? c->h : b.T[k];
        out[PIECE_OTHER][2 + k] = c->T - b.T[k];
    }
}

/* Interpolate by divided differences, and multiply out. */
static void interpolate(const double t[NODES], double values[NODES], double powers[NODES]) {
    for (int order = 1; order < NODES; order++)
        for (int k = NODES - 1; k >= order; k--)
            values[k] = (values[k] - values[k - 1]) / (t[k] - t[k - order]);
    memset(powers, 0, NODES * sizeof *powers);
    for (int k = NODES - 1; k >= 0; k--) {
        for (int power = NODES - 1; power > 0; power--)
            powers[power] = powers[power - 1] - t[k] * powers[power];
        powers[0] = values[k] - t[k] * powers[0];
    }
}

static void fit(const rgl_table *table, const signature *kind, double start, double end,
                rgl_piece *piece) {
    double t[NODES], exact[NODES][PIECE_QUADS][4], values[NODES], powers[NODES];
    for (int k = 0; k < NODES; k++) { /* Chebyshev's nodes, as far as x can hold them */
        const double x = start + (end - start) * (1 - cos(acos(-1) * (k + 0.5) / NODES)) / 2;
        t[k] = (x - start) / (end - start);
        exact_values(table, kind, x, exact[k]);
    }
    for (int n = 0; n < VALUES; n++) {
        for (int k = 0; k < NODES; k++) values[k] = exact[k][n / 4][n % 4];
        interpolate(t, values, powers);
        for (int k = 0; k < NODES; k++) piece->quads[n / 4][k][n % 4] = powers[k];
    }
}

/* The largest error of a fit at both ends and in the middle, where errors peak; or NaN. */
static double fit_error(const rgl_table *table, const signature *kind, double start, double end,
                        const rgl_piece *piece) {
    const double *scales = table->outline.scales;
    const int by_T = table->data.mesh == RGL_P_T;
    const double y = scales[rgl_input(table->data.mesh, 1)], other = scales[by_T ? RGL_H : RGL_T];
    const double places[] = {start, 0.5 * (start + end), rgl_from_bits(rgl_bits(end) - 1)};
    double largest = 0, exact[PIECE_QUADS][4];
    for (int k = 0; k < 3; k++) {
        exact_values(table, kind, places[k], exact);
        const double T = exact[by_T ? PIECE_Y : PIECE_OTHER][0], s = scales[RGL_S];
        const double sizes[PIECE_QUADS][4] = {{y, y, y, y}, {0, 0, s, s}, {other, other, T, T}};
        for (int n = 0; n < VALUES; n++) {
            const quad found = piece_quad(piece, n / 4, (places[k] - start) / (end - start));
            const double value = exact[n / 4][n % 4], miss = fabs(q_element(found, n % 4) - value);
            if (isnan(miss)) return NAN;
            if (miss > 0) largest = fmax(largest, miss / (fabs(value) + fabs(sizes[n / 4][n % 4])));
        }
    }
    return largest;
}

/* The highest y of the lobe's seam across a piece, generously. */
static double lobe_top(const rgl_table *table, double start, double end) {
    enum { STEPS = 8 };
    double least = INFINITY, most = -INFINITY, y[2];
    size_t segment;
    for (int k = 0; k <= STEPS; k++)
        if (part_at(table, RGL_LOBE, start + (end - start) * k / STEPS, &segment, y))
            least = fmin(least, y[RGL_HOT]), most = fmax(most, y[RGL_HOT]);
    return most + (most - least) + 2 * table->envelope.seam;
}

static void start_above_lobe(double top, rgl_piece *piece) {
    double(*y)[4] = piece->quads[PIECE_Y], highest = y[0][2];
    for (int k = 1; k < NODES; k++) highest += fabs(y[k][2]), y[k][2] = 0;
    y[0][2] = fmax(top, highest);
}

/* Where the range cuts the band short, a liquid that gives off gas as it cools may be at its cold
 * side. The quality then falls before it rises, and has some of its values twice. */
static int starts_to_boil(const stretch *s) {
    const double cold = s->h[RGL_COLD][0], way_in = 1e-3 * (s->h[RGL_HOT][0] - cold);
    point side, inside;
    rgl_in_stretch(s, cold, &side), rgl_in_stretch(s, cold + way_in, &inside);
    return !rgl_is_dew(s, RGL_COLD) && inside.quality > side.quality;
}

static void describe_envelope(const rgl_table *table, double start, double end, rgl_piece *piece) {
    stretch first, last;
    if (!rgl_stretch_at(table, RGL_BAND, start, &first) ||
        !rgl_stretch_at(table, RGL_BAND, rgl_from_bits(rgl_bits(end) - 1), &last)) {
        piece->holds_band = 0;
        return;
    }
    piece->boils = starts_to_boil(&first) && rgl_is_dew(&first, RGL_HOT) && starts_to_boil(&last) &&
                   rgl_is_dew(&last, RGL_HOT);
    for (int side = 0; side < 2; side++)
        piece->is_doubtful[side] = (unsigned char)rgl_is_side_doubtful(&first, side);
}

/* Complete a piece that has been fitted. */
static void describe(const rgl_table *table, const signature *kind, double start, double end,
                     rgl_piece *piece) {
    const rgl_data_1 *data = &table->data;
    band b;
    point inside;
    piece->segment = (int32_t)kind->segment, piece->range_segment = (int32_t)kind->range_segment;
    piece->range_start = data->range_knots[kind->range_segment];
    piece->range_per_x = 2 / (data->range_knots[kind->range_segment + 1] - piece->range_start);
    if (kind->has_lobe) start_above_lobe(lobe_top(table, start, end), piece);
    if (!(kind->has_band && rgl_band_at(table, start, &b))) return;
    piece->strip[STRIP_NUMBER] = (double)kind->segment;
    piece->strip[STRIP_START] = data->band_knots[kind->segment];
    piece->strip[STRIP_PER_P] =
        2 / (data->band_knots[kind->segment + 1] - piece->strip[STRIP_START]);
    rgl_in_band(table, &b, 0.5, &inside);
    piece->band_status = (signed char)inside.status;
    piece->holds_band = kind->holds[0] && kind->holds[1];
    if (rgl_holds_envelope(table)) describe_envelope(table, start, end, piece);
    piece->strip[STRIP_IS_USUAL] = piece->boils && piece->holds_band;
}

static int append(builder *b, double start, const rgl_piece *piece) {
    if (b->count + 2 > b->capacity) {
        b->capacity = 2 * b->capacity + 64;
        rgl_piece *pieces = realloc(b->pieces, b->capacity * sizeof *pieces);
        if (pieces) b->pieces = pieces;
        double *starts = realloc(b->starts, b->capacity * sizeof *starts);
        if (starts) b->starts = starts;
        if (!pieces || !starts) return RGL_NO_MEMORY;
    }
    b->pieces[b->count] = *piece, b->starts[b->count++] = start;
    return RGL_OK;
}

/* Add a stretch of one signature, halved as often as its fit needs. An error that halving does not
 * lower is rounding, which serves if it is well within the margin. */
static int add_pieces(builder *b, const signature *kind, double start, double end, int halvings,
                      double error_of_whole) {
    rgl_piece piece = {0};
    double error = NAN;
    if (end - start > NARROWEST * end && b->count < MOST_PIECES) {
        fit(b->table, kind, start, end, &piece);
        error = fit_error(b->table, kind, start, end, &piece);
    }
    const int gains = error < error_of_whole / 2 || (error > OUTLINE_MARGIN && halvings < 3);
    if (error > OUTLINE_ERROR && gains && halvings < MOST_HALVINGS) {
        const double middle = sqrt(start * end);
        const int status = add_pieces(b, kind, start, middle, halvings + 1, error);
        return status ? status : add_pieces(b, kind, middle, end, halvings + 1, error);
    }
    if (error < OUTLINE_MARGIN / 10) describe(b->table, kind, start, end, &piece);
    else piece = (rgl_piece){0};
    return append(b, start, &piece);
}

static int divide_axis(builder *b) {
    const rgl_table *table = b->table;
    int status = RGL_OK;
    for (double start = table->x.low, end; status == RGL_OK && start < table->x.high; start = end) {
        const signature kind = signature_at(table, start);
        end = b->count < MOST_PIECES ? next_change(table, start, table->x.high, &kind)
                                     : table->x.high;
        status = add_pieces(b, &kind, start, end, 0, INFINITY);
    }
    if (status == RGL_OK) b->starts[b->count] = table->x.high;
    return status;
}

static int keep_pieces(const builder *b, rgl_outline *outline) {
    char *storage = outline->storage = malloc(b->count * sizeof(rgl_piece) + CACHE_LINE);
    if (!storage) return RGL_NO_MEMORY;
    outline->pieces = (void *)(storage + CACHE_LINE - (uintptr_t)storage % CACHE_LINE);
    memcpy(outline->pieces, b->pieces, b->count * sizeof(rgl_piece));
    outline->piece_count = b->count;
    outline->band_low = outline->band_high = b->starts[0];
    for (size_t k = 0, found = 0; k < b->count; k++) {
        if (!(b->pieces[k].strip[STRIP_PER_P] > 0)) continue; /* it has no band */
        if (!found++) outline->band_low = b->starts[k];
        /* The start of the next piece is not this one's. */
        outline->band_high = rgl_from_bits(rgl_bits(b->starts[k + 1]) - (k + 1 < b->count));
    }
    return rgl_make_axis(&outline->x, b->starts, b->count + 1, 1);
}

static int copy_segments(const rgl_data_1 *data, rgl_outline *outline) {
    static const size_t quantities[] = {BAND_H, BAND_T, BAND_V, BAND_S};
    double *to = outline->segments = malloc(data->band_segments * 2 * SEGMENT_QUAD * sizeof *to);
    if (!to) return RGL_NO_MEMORY;
    for (size_t segment = 0; segment < data->band_segments; segment++)
        for (size_t which = 0; which < 2; which++)
            for (size_t power = 0; power < RGL_CURVE_TERMS; power++)
                for (size_t k = 0; k < 4; k++) {
                    const size_t curve =
                        (segment * 2 + k % 2) * BAND_QUANTITIES + quantities[2 * which + k / 2];
                    *to++ = data->band[curve * RGL_CURVE_TERMS + power];
                }
    return RGL_OK;
}

static int mark_interior(rgl_table *table) {
    rgl_outline *outline = &table->outline;
    const rgl_axis *axis = &outline->x;
    const size_t bins = (rgl_x_bin(axis, axis->high) >> INTERIOR_SHIFT) + 1;
    if (!(outline->interior = malloc(bins * sizeof *outline->interior))) return RGL_NO_MEMORY;
    for (size_t bin = 0; bin < bins; bin++) {
        double cold = -FLT_MAX, hot = FLT_MAX, t, per_x;
        for (size_t end = bin; end < bin + 2; end++) {
            const uint64_t bits = axis->low_bits + ((uint64_t)end << INTERIOR_SHIFT << axis->shift);
            const double x = rgl_clamp(rgl_from_bits(bits), axis->low, axis->high);
            const rgl_piece *piece = piece_at(outline, x, &t, &per_x);
            const quad y = piece_quad(piece, PIECE_Y, t);
            cold = rgl_clamp(q_element(y, 0), cold, FLT_MAX);
            hot = rgl_clamp(q_element(y, 1), -FLT_MAX, hot);
        }
        outline->interior[bin][0] = (float)cold, outline->interior[bin][1] = (float)hot;
    }
    return RGL_OK;
}

static void set_scales(rgl_table *table) {
    const double R = table->data.gas_constant;
    const double y = fmax(fabs(table->y.low), fabs(table->y.high));
    double *scales = table->outline.scales;
    scales[RGL_H] = scales[RGL_E] = table->data.mesh == RGL_P_T ? 10 * R * y : y;
    scales[RGL_S] = 10 * R;
}

int rgl_make_outline(rgl_table *table) {
    rgl_outline *outline = &table->outline;
    const rgl_envelope_2 *envelope = &table->envelope;
    builder b = {table, NULL, NULL, 0, 0};
    set_scales(table);
    int status = divide_axis(&b);
    if (status == RGL_OK) status = keep_pieces(&b, outline);
    free(b.pieces), free(b.starts);
    if (!table->data.band_segments) return status;
    if (status == RGL_OK) status = copy_segments(&table->data, outline);
    if (status == RGL_OK && table->data.mesh == RGL_P_H) status = mark_interior(table);
    if (status == RGL_OK && envelope->patch_count)
        status =
            rgl_make_axis(&outline->patches, envelope->patch_knots, envelope->patch_count + 1, 0);
    return status;
}

void rgl_free_outline(rgl_outline *outline) {
    rgl_free_axis(&outline->x), rgl_free_axis(&outline->patches);
    free(outline->storage), free(outline->segments), free(outline->interior);
}
