/* One state of a table with variables, by a search that needs no guess. It defines the answers. */
#include "rgl_edge.h"
#include "rgl_layers_blend.h"

#define MOST_STEPS 200
#define SETTLED 1e-14 /* a relative step or bracket that only rounding could narrow */

/* One composition. */
typedef struct {
    const rgl_table *table;
    recipe r;
    weights w;
    double mixing;
    size_t cell; /* the one that `polynomial` is of */
    double polynomial[MOST_CELL_TERMS];
} fluid;

static void prepare(const rgl_table *table, fluid *f) {
    f->table = table, f->cell = SIZE_MAX;
    potential_weights(table, &f->r, f->w);
}

static core state_at(fluid *f, double p, double T) {
    const double *polynomial = f->polynomial;
    const rgl_axis *x = &f->table->x, *y = &f->table->y;
    const size_t i = rgl_interval_of(x, rgl_x_bin(x, p), p),
                 j = rgl_interval_of(y, rgl_y_bin(y, T), T);
    const rgl_interval row = x->intervals[i], column = y->intervals[j];
    const size_t cell = i * f->table->columns + j;
    if (cell != f->cell) blend_cell(f->table, f->cell = cell, f->w, 0, f->polynomial);
    const position at = {(p - row.start) * row.inverse_width,
                         (T - column.start) * column.inverse_width,
                         row.inverse_width,
                         column.inverse_width,
                         logarithm_weight(f->table, gas_constant_of(&f->r)),
                         v_log(p)};
    core c;
    evaluate_blend(f->table, 1, &polynomial, &at, p, T, &c);
    c.s += f->mixing;
    return c;
}

void rgl_make_profile(rgl_table *table) {
    rgl_profile *profile = &table->layer_index.profile;
    const rgl_data_1 *data = &table->data;
    /* A gas is most nearly ideal at the lowest pressure. */
    profile->p = data->log_rows ? data->p_min : sqrt(data->p_min * data->p_max);
    profile->log_p = log(profile->p);
    for (int corner = 0; corner < RGL_CORNERS; corner++) {
        fluid f = {.r.share = {corner / 2, corner % 2}};
        mix_corners(table, &f.r);
        prepare(table, &f);
        for (int k = 0; k < RGL_PROFILE_POINTS; k++) {
            const double way = k / (RGL_PROFILE_POINTS - 1.0);
            const double T = lesser(data->T_min * pow(data->T_max / data->T_min, way), data->T_max);
            const core c = state_at(&f, profile->p, profile->T[k] = T);
            profile->H[k][corner] = c.h / f.r.per_mass, profile->S[k][corner] = c.s / f.r.per_mass;
            profile->E[k][corner] = (c.h - c.p * c.v) / f.r.per_mass;
            profile->isochoric_S[k][corner] = profile->S[k][corner] - f.r.R * log(T);
        }
    }
}

/* The bracket of a search along one axis. An end counts as tried once it was evaluated. */
typedef struct {
    double low, high, last_move;
    int low_tried, high_tried;
} bracket;

/* Take Newton's `move` from x if that is safe, and else halve. Returns 0 if the search is over.
 * `pinned` then says whether the answer lies below the bracket's start, -1, or above it, 1. */
static int advance(bracket *b, double *x, double move, int *pinned) {
    *pinned = 0;
    if (!(fabs(move) > SETTLED * *x)) return 0;
    if (move > 0) b->low = *x, b->low_tried = 1;
    else b->high = *x, b->high_tried = 1;
    if (b->high - b->low <= SETTLED * *x) {
        *pinned = b->low_tried - b->high_tried;
        return 0;
    }
    const int slow = b->low_tried && b->high_tried && fabs(move) > 0.5 * b->last_move;
    double next = *x + move;
    if (next >= b->high && !b->high_tried) next = b->high;
    else if (next <= b->low && !b->low_tried) next = b->low;
    else if (slow || !(next > b->low && next < b->high)) next = sqrt(b->low * b->high);
    b->last_move = fabs(next - *x), *x = next;
    return 1;
}

/* Where a search along an isobar has ended. */
typedef struct {
    core c;
    rgl_span span;
    int pinned;
} found;

/* Meet one input on an isobar, from a guess of T. If that isobar holds no state, the search passes
 * over the boundary, so that it still guides one across isobars. */
static found along_isobar(fluid *f, double p, int property, double target, double T) {
    const rgl_data_1 *data = &f->table->data;
    found out = {.span = rgl_one_phase_span(f->table, p, f->r.share)};
    bracket b = {out.span.low, out.span.high, INFINITY, 0, 0};
    if (b.low > b.high) b.low = data->T_min, b.high = data->T_max;
    T = rgl_clamp(property == RGL_T ? target : T, b.low, b.high);
    for (int k = 0; k < MOST_STEPS; k++) {
        double rate;
        out.c = state_at(f, p, T);
        const double move = step_along_y(RGL_P_T, &out.c, property, target, &rate);
        if (!advance(&b, &T, move, &out.pinned)) break;
    }
    return out;
}

/* Meet one input on each isobar, and bracket p by the other. */
static found across_isobars(fluid *f, int pair, const double given[2], int *p_pinned) {
    const rgl_data_1 *data = &f->table->data;
    const int inner = rgl_inner_input(RGL_P_T, pair);
    bracket b = {data->p_min, data->p_max, INFINITY, 0, 0};
    const int gives_p = rgl_gives_x(RGL_P_T, pair);
    double p = gives_p ? given[0] : sqrt(b.low * b.high), T = sqrt(data->T_min * data->T_max);
    found out;
    *p_pinned = 0;
    for (int k = 0; k < MOST_STEPS; k++, T = out.c.T) {
        out = along_isobar(f, p, rgl_input(pair, inner), given[inner], T);
        const step d = newton_step(RGL_P_T, &out.c, pair, given[0], given[1]);
        if (gives_p || !advance(&b, &p, d.p, p_pinned)) break;
    }
    return out;
}

int rgl_search_layers(const rgl_request *request, double first, double second,
                      const double *const values[2], double place[2]) {
    const rgl_table *table = request->table;
    const int pair = request->pair;
    fluid f;
    find_recipe(table, values, &f.r);
    prepare(table, &f);
    f.mixing = mixing_entropy(&table->layers, &f.r, 1.0);
    int p_pinned;
    const found at = across_isobars(&f, pair, (const double[]){first, second}, &p_pinned);
    place[0] = at.c.p, place[1] = at.c.T;
    if (at.span.low > at.span.high) return at.span.status;

    const rgl_stop stop = {at.c.p, at.c.T, at.c.T, p_pinned, at.pinned};
    const double miss = largest_excess(gas_constant_of(&f.r), &at.c, pair, first, second);
    if (miss <= rgl_allowed_miss(table, pair, &stop)) return RGL_OK;
    if (!p_pinned && !at.pinned) return RGL_NOT_CONVERGED;
    if (request->options & RGL_CLAMP) return RGL_CLAMPED;
    const int is_cut = at.pinned < 0 ? at.span.low > table->data.T_min
                                     : at.pinned && at.span.high < table->data.T_max;
    return is_cut ? at.span.status : RGL_OUT_OF_RANGE;
}
