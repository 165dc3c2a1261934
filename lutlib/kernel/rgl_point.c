/* Sheets, boundary curves and the lever rule, for one state. */
#include "rgl_envelope.h"

/* A state this near a side of a band that the table does not hold, in quality, lies on that side.
 */
#define SIDE_ROUNDING 1e-9

void rgl_on_sheet(const rgl_table *table, double x, double y, int liquid, point *out) {
    const rgl_data_1 *data = &table->data;
    /* Curves that are sound in form may still hold any number. */
    x = rgl_clamp(x, table->x.low, table->x.high), y = rgl_clamp(y, table->y.low, table->y.high);
    size_t i = rgl_interval_of(&table->x, rgl_x_bin(&table->x, x), x);
    size_t j = rgl_interval_of(&table->y, rgl_y_bin(&table->y, y), y);
    const rgl_interval *row = &table->x.intervals[i], *column = &table->y.intervals[j];
    const int flags = data->cell_flags[i * table->columns + j];
    if ((liquid < 0 ? flags & RGL_CELL_LIQUID : liquid) && i < data->liquid_rows) i += table->rows;
    const position at = {(x - row->start) * row->inverse_width,
                         (y - column->start) * column->inverse_width,
                         row->inverse_width,
                         column->inverse_width,
                         i < (size_t)data->log_rows,
                         v_log(x)};
    out->x = x, out->y = y, out->tx = at.tx, out->ty = at.ty, out->quality = NAN;
    out->cell = i * table->columns + j, out->status = RGL_OK, out->flags = flags, out->pinned = 0;
    const double *cell = data->potential + out->cell * (data->degree == 3 ? 16 : 36);
    if (data->degree == 3)
        evaluate_cell(data->mesh, 3, 1, data->gas_constant, &cell, &at, x, y, &out->c);
    else evaluate_cell(data->mesh, 5, 1, data->gas_constant, &cell, &at, x, y, &out->c);
    if (flags & RGL_CELL_REDUCED) {
        /* 1/cp touches zero at the critical point, and a polynomial may pass just beyond. */
        out->c.T_h = fabs(out->c.T_h), out->status = RGL_REDUCED_ACCURACY;
    }
}

void rgl_range_at(const rgl_table *table, double x, double *low, double *high) {
    const rgl_data_1 *data = &table->data;
    double t, per_x, lower[3], upper[3];
    size_t segment = rgl_segment_of(data->range_knots, data->range_segments, x, &t, &per_x);
    horner(data->range + segment * 2 * RGL_CURVE_TERMS, RGL_CURVE_TERMS - 1, t, lower);
    horner(data->range + (segment * 2 + 1) * RGL_CURVE_TERMS, RGL_CURVE_TERMS - 1, t, upper);
    *low = rgl_clamp(lower[0], table->y.low, table->y.high);
    *high = rgl_clamp(upper[0], table->y.low, table->y.high);
}

int rgl_is_reduced_inside(const rgl_table *table, const point *at) {
    double low, high;
    rgl_range_at(table, at->x, &low, &high);
    return at->status == RGL_REDUCED_ACCURACY && at->y > low && at->y < high &&
           at->x > table->x.low && at->x < table->x.high;
}

static const double *band_polynomial(const rgl_data_1 *data, size_t segment, int side,
                                     int quantity) {
    const size_t curve = (segment * 2 + (size_t)side) * BAND_QUANTITIES + (size_t)quantity;
    return data->band + curve * RGL_CURVE_TERMS;
}

static void band_curve(const rgl_data_1 *data, size_t segment, int side, int quantity, double t,
                       double out[3]) {
    horner(band_polynomial(data, segment, side, quantity), RGL_CURVE_TERMS - 1, t, out);
}

static int has_band(const rgl_data_1 *data, double p) {
    return data->band_segments && p >= data->band_knots[0] &&
           p <= data->band_knots[data->band_segments];
}

/* The y of both sides, which is all that a state outside the band needs. */
static void band_edges(const rgl_data_1 *data, double p, int quantity, double edges[2]) {
    double t, per_p, curve[3];
    size_t segment = rgl_segment_of(data->band_knots, data->band_segments, p, &t, &per_p);
    for (int side = 0; side < 2; side++) {
        band_curve(data, segment, side, quantity, t, curve);
        edges[side] = curve[0];
    }
}

int rgl_is_liquid_at(const rgl_table *table, double x, double y) {
    const rgl_data_1 *data = &table->data;
    double low, high, edges[2];
    if (!data->band_segments || x < data->band_knots[0]) return 0;
    const double top = data->band_knots[data->band_segments];
    band_edges(data, fmin(x, top), data->mesh == RGL_P_T ? BAND_T : BAND_H, edges);
    if (x <= top) return y < 0.5 * (edges[0] + edges[1]);
    /* Above the band both sheets agree, unless the table holds nothing but liquid there. */
    rgl_range_at(table, x, &low, &high);
    return edges[0] > high;
}

int rgl_band_at(const rgl_table *table, double p, band *out) {
    const rgl_data_1 *data = &table->data;
    if (!has_band(data, p)) return 0;
    double t, per_p, low, high, curves[BAND_QUANTITIES][3];
    size_t segment = rgl_segment_of(data->band_knots, data->band_segments, p, &t, &per_p);
    rgl_range_at(table, p, &low, &high);
    for (int k = 0; k < 2; k++) {
        for (int q = 0; q < BAND_QUANTITIES; q++) band_curve(data, segment, k, q, t, curves[q]);
        out->T[k] = curves[BAND_T][0], out->dT[k] = curves[BAND_T][1] * per_p;
        out->dh[k] = curves[BAND_H][1] * per_p, out->dv[k] = curves[BAND_V][1] * per_p;
        const double y = curves[data->mesh == RGL_P_T ? BAND_T : BAND_H][0];
        out->held[k] = y >= low && y <= high;
        if (out->held[k]) {
            rgl_on_sheet(table, p, y, k == 0, &out->side[k]);
        } else {
            const core c = {
                p, out->T[k], curves[BAND_V][0], curves[BAND_H][0], curves[BAND_S][0], 0, 0, 0, 0};
            out->side[k] = (point){c, p, y, 0, 0, NAN, 0, RGL_OK, 0, 0};
        }
    }
    return 1;
}

static double power32(double x) {
    for (int k = 0; k < 5; k++) x *= x;
    return x;
}

/* The lever rule joins the sheets' own edges, so that the state is continuous across the curve.
 * Their temperatures miss the curve's by the table's error, which fades away inside the dome. */
void rgl_in_band(const rgl_table *table, const band *b, double quality, point *out) {
    const point *l = &b->side[0], *v = &b->side[1];
    const double q = quality, latent = v->c.h - l->c.h;
    *out = *l;
    out->y += q * (v->y - l->y), out->quality = q;
    out->c.v += q * (v->c.v - l->c.v), out->c.h += q * latent, out->c.s += q * (v->c.s - l->c.s);
    out->c.T = b->T[0] + q * (b->T[1] - b->T[0]);
    if (!table->data.band_status) /* a band that is not held only guides searches */
        out->c.T += power32(1 - q) * (l->c.T - b->T[0]) + power32(q) * (v->c.T - b->T[1]);
    const double dh = b->dh[0] + q * (b->dh[1] - b->dh[0]);
    out->c.v_h = (v->c.v - l->c.v) / latent, out->c.T_h = (b->T[1] - b->T[0]) / latent;
    out->c.v_p = b->dv[0] + q * (b->dv[1] - b->dv[0]) - out->c.v_h * dh;
    out->c.T_p = b->dT[0] + q * (b->dT[1] - b->dT[0]) - out->c.T_h * dh;
    if (v->status > out->status) out->status = v->status;
    if (table->data.band_status) out->status = table->data.band_status;
}

double rgl_curve_root(const double *polynomial, const double knots[2], double value) {
    double curve[3], t = 0;
    for (int k = 0; k < 60; k++) {
        horner(polynomial, RGL_CURVE_TERMS - 1, t, curve);
        const double next = rgl_clamp(t - (curve[0] - value) / curve[1], -1.0, 1.0);
        if (fabs(curve[0] - value) <= 4e-16 * value || next == t) break;
        t = next;
    }
    return rgl_clamp(knots[0] + 0.5 * (t + 1) * (knots[1] - knots[0]), knots[0], knots[1]);
}

double rgl_band_pressure(const rgl_table *table, int side, int quantity, double value) {
    const rgl_data_1 *data = &table->data;
    size_t low = 0, count = data->band_segments;
    double curve[3];
    if (!count) return NAN;
    for (; count > 1; count -= count / 2) {
        band_curve(data, low + count / 2, side, quantity, -1.0, curve);
        low += value >= curve[0] ? count / 2 : 0;
    }
    const double *knots = data->band_knots + low;
    const double p = rgl_curve_root(band_polynomial(data, low, side, quantity), knots, value);
    band_curve(data, low, side, quantity, 2 * (p - knots[0]) / (knots[1] - knots[0]) - 1, curve);
    return fabs(curve[0] - value) <= 1e-9 * fabs(value) ? p : NAN;
}

typedef struct {
    const rgl_table *table;
    double x;
    int liquid;
} sheet_row;

static void evaluate_sheet(const void *context, double y, point *out) {
    const sheet_row *row = context;
    rgl_on_sheet(row->table, row->x, y, row->liquid, out);
}

void rgl_along(const rgl_table *table, double x, int property, double target, double guess,
               point *out) {
    const rgl_data_1 *data = &table->data;
    const int y_quantity = data->mesh == RGL_P_T ? BAND_T : BAND_H;
    if (rgl_holds_envelope(table)) {
        rgl_along_envelope(table, x, property, target, guess, out);
        return;
    }
    double low, high, edges[2] = {-INFINITY, -INFINITY};
    rgl_range_at(table, x, &low, &high);
    sheet_row row = {table, x, 0};
    rgl_line line = {table, evaluate_sheet, &row, low, high};
    if (has_band(data, x)) band_edges(data, x, y_quantity, edges);
    if (edges[1] < low || edges[0] > high) {
        row.liquid = has_band(data, x) ? edges[0] > high : rgl_is_liquid_at(table, x, high);
        rgl_meet_target(&line, property, target, guess, out);
        return;
    }
    band b;
    double quality = NAN, ends[2] = {edges[0], edges[1]};
    if (property == RGL_T || (property == RGL_H && y_quantity == BAND_H)) { /* the curves decide */
        if (property == RGL_T) band_edges(data, x, BAND_T, ends);
        if (target <= ends[0] && edges[0] >= low) quality = 0;
        else if (target >= ends[1] && edges[1] <= high) quality = 1;
    }
    if (isnan(quality)) {
        rgl_band_at(table, x, &b);
        if (property != RGL_T)
            for (int k = 0; k < 2; k++) ends[k] = lever_value(&b.side[k].c, property);
        quality = ((property == RGL_RHO ? 1 / target : target) - ends[0]) / (ends[1] - ends[0]);
        if (data->band_status && fabs(quality - (quality > 0.5)) < SIDE_ROUNDING)
            quality = quality > 0.5;
        if (!(quality <= 0 && b.held[0]) && !(quality >= 1 && b.held[1])) {
            const double width = edges[1] - edges[0];
            const double least = b.held[0] ? 0 : (low - edges[0]) / width;
            const double most = b.held[1] ? 1 : (high - edges[0]) / width;
            rgl_in_band(table, &b, rgl_clamp(quality, least, most), out);
            out->pinned = (quality > most + 1e-15) - (quality < least - 1e-15);
            return;
        }
    }
    /* A temperature may be met a little past the curve, by the sheet's error; the phase stays. */
    const double reach =
        property == RGL_T && y_quantity == BAND_H ? 1e-3 * data->gas_constant * ends[0] : 0;
    if ((row.liquid = quality <= 0)) line.high = fmin(high, edges[0] + reach);
    else line.low = fmax(low, edges[1] - reach);
    rgl_meet_target(&line, property, target, guess, out);
}
