/* Sheets, boundary curves and the lever rule, for one state. */
#include "rgl_point.h"

enum { BAND_T, BAND_H, BAND_V, BAND_S, BAND_QUANTITIES };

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
                         log(x)};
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

/* The segment of a curve that holds x, and the place in it, from -1 to 1. */
static size_t segment_of(const double *knots, size_t count, double x, double *t, double *per_x) {
    size_t low = 0;
    for (; count > 1; count -= count / 2) low += x >= knots[low + count / 2] ? count / 2 : 0;
    *per_x = 2 / (knots[low + 1] - knots[low]);
    *t = (x - knots[low]) * *per_x - 1;
    return low;
}

void rgl_range_at(const rgl_table *table, double x, double *low, double *high) {
    const rgl_data_1 *data = &table->data;
    double t, per_x, lower[3], upper[3];
    size_t segment = segment_of(data->range_knots, data->range_segments, x, &t, &per_x);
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

static void band_curve(const rgl_data_1 *data, size_t segment, int side, int quantity, double t,
                       double out[3]) {
    size_t curve = (segment * 2 + (size_t)side) * BAND_QUANTITIES + (size_t)quantity;
    horner(data->band + curve * RGL_CURVE_TERMS, RGL_CURVE_TERMS - 1, t, out);
}

static int has_band(const rgl_data_1 *data, double p) {
    return data->band_segments && p >= data->band_knots[0] &&
           p <= data->band_knots[data->band_segments];
}

/* The y of both sides, which is all that a state outside the band needs. */
static void band_edges(const rgl_data_1 *data, double p, int quantity, double edges[2]) {
    double t, per_p, curve[3];
    size_t segment = segment_of(data->band_knots, data->band_segments, p, &t, &per_p);
    for (int side = 0; side < 2; side++) {
        band_curve(data, segment, side, quantity, t, curve);
        edges[side] = curve[0];
    }
}

int rgl_is_clear(const rgl_table *table, double x, double y, int flags) {
    const rgl_data_1 *data = &table->data;
    /* The exact limits of p and T lie just inside the range, and are rgl_solve's to apply. */
    const double margin = 1e-3 * (table->y.high - table->y.low);
    double low, high, edges[2];
    if (flags & ~(RGL_CELL_CUT | RGL_CELL_LIQUID)) return 0;
    rgl_range_at(table, x, &low, &high);
    if (!(y > low + margin && y < high - margin)) return 0;
    if (!has_band(data, x))
        return !data->band_segments ||
               (x > data->x[data->liquid_rows] && !(flags & RGL_CELL_LIQUID));
    band_edges(data, x, data->mesh == RGL_P_T ? BAND_T : BAND_H, edges);
    if (y < edges[0] - margin) return flags & RGL_CELL_LIQUID || x > data->x[data->liquid_rows];
    return y > edges[1] + margin && !(flags & RGL_CELL_LIQUID);
}

int rgl_band_at(const rgl_table *table, double p, band *out) {
    const rgl_data_1 *data = &table->data;
    if (!has_band(data, p)) return 0;
    double t, per_p, low, high, curves[BAND_QUANTITIES][3];
    size_t segment = segment_of(data->band_knots, data->band_segments, p, &t, &per_p);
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
    if (!table->data.band_status) /* a mixture's band is nominal, and only guides searches */
        out->c.T += power32(1 - q) * (l->c.T - b->T[0]) + power32(q) * (v->c.T - b->T[1]);
    const double dh = b->dh[0] + q * (b->dh[1] - b->dh[0]);
    out->c.v_h = (v->c.v - l->c.v) / latent, out->c.T_h = (b->T[1] - b->T[0]) / latent;
    out->c.v_p = b->dv[0] + q * (b->dv[1] - b->dv[0]) - out->c.v_h * dh;
    out->c.T_p = b->dT[0] + q * (b->dT[1] - b->dT[0]) - out->c.T_h * dh;
    if (v->status > out->status) out->status = v->status;
    if (table->data.band_status) out->status = table->data.band_status;
}

double rgl_band_pressure(const rgl_table *table, int side, double T) {
    const rgl_data_1 *data = &table->data;
    size_t low = 0, count = data->band_segments;
    double curve[3], t = 0;
    if (!count) return NAN;
    for (; count > 1; count -= count / 2) {
        band_curve(data, low + count / 2, side, BAND_T, -1.0, curve);
        low += T >= curve[0] ? count / 2 : 0;
    }
    for (int k = 0; k < 30; k++) {
        band_curve(data, low, side, BAND_T, t, curve);
        if (fabs(curve[0] - T) <= 4e-16 * T) break;
        t = rgl_clamp(t - (curve[0] - T) / curve[1], -1.0, 1.0);
    }
    if (!(fabs(curve[0] - T) <= 1e-9 * T)) return NAN;
    const double start = data->band_knots[low], end = data->band_knots[low + 1];
    return rgl_clamp(start + 0.5 * (t + 1) * (end - start), start, end);
}

/* Newton's method in y on one sheet, kept inside a bracket. */
static void along_sheet(const rgl_table *table, double x, int property, double target, int liquid,
                        double low, double high, double y, point *out) {
    const int mesh = table->data.mesh;
    const double sign = property == RGL_RHO ? -1 : 1, resolution = 4e-16 * (fabs(low) + fabs(high));
    int low_tried = 0, high_tried = 0;
    double last_move = INFINITY;
    if (property == rgl_input(mesh, 1)) {
        rgl_on_sheet(table, x, rgl_clamp(target, low, high), liquid, out);
        out->pinned = (target > high) - (target < low);
        return;
    }
    y = isnan(y) ? 0.5 * (low + high) : rgl_clamp(y, low, high);
    for (int k = 0; k < 200; k++) {
        rgl_on_sheet(table, x, y, liquid, out);
        const core *c = &out->c;
        const excess e = excess_of(c, property, target);
        double slope = mesh == RGL_P_T ? e.per_h / c->T_h : e.per_h;
        if (mesh == RGL_RHO_E) slope = (e.per_h * c->v_p - e.per_p * c->v_h) / isentropic_v(c);
        const double move = -e.value / slope;
        /* Below water's density maximum rho rises with T; the warmer solution is the one sought. */
        const int rising = sign * slope > 0,
                  up = rising ? move > 0 : property == RGL_RHO || e.value < 0;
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

static double lever_value(const core *c, int property) {
    switch (property) {
    case RGL_RHO: return c->v;
    case RGL_E: return c->h - c->p * c->v;
    case RGL_S: return c->s;
    default: return c->h;
    }
}

void rgl_along(const rgl_table *table, double x, int property, double target, double guess,
               point *out) {
    const rgl_data_1 *data = &table->data;
    const int y_quantity = data->mesh == RGL_P_T ? BAND_T : BAND_H;
    double low, high, edges[2] = {-INFINITY, -INFINITY};
    rgl_range_at(table, x, &low, &high);
    if (data->band_segments && x >= data->band_knots[0])
        band_edges(data, fmin(x, data->band_knots[data->band_segments]), y_quantity, edges);
    if (edges[1] < low || edges[0] > high || !has_band(data, x)) {
        /* Above the band both sheets agree, unless the table holds nothing but liquid there. */
        along_sheet(table, x, property, target, edges[0] > high, low, high, guess, out);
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
    if (quality <= 0)
        along_sheet(table, x, property, target, 1, low, fmin(high, edges[0] + reach), guess, out);
    else along_sheet(table, x, property, target, 0, fmax(low, edges[1] - reach), high, guess, out);
}
