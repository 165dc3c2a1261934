/* From the values of the variables to the weights of the layers, and to a cell's polynomial at
 * that composition. Written once, for any lanes. docs/file-format.md has the formulas. */
#ifndef RGL_LAYERS_BLEND_H
#define RGL_LAYERS_BLEND_H

#include "rgl_layers.h"
#include "rgl_newton.h"

#define MOST_CELL_TERMS 36
#define LEAST_FRACTION 1e-300 /* keeps the logarithm of an absent species finite */
/* The slope of a root is infinite where its species vanishes. It is taken at this fraction. */
#define LEAST_FRACTION_IN_SLOPES 1e-12

/* The composition of each lane. */
typedef struct {
    vec share[2], share_slope[2]; /* the second is d share / d value */
    vec corner[RGL_CORNERS];      /* the weights of the corners' parcels */
    vec per_mass, R;              /* of the parcel that they make: 1/kg, and J/K */
} recipe;

/* The weight of each layer, for each lane. */
typedef double weights[RGL_MAX_LAYERS][LANES];

RGL_INLINE vec of_parcel(const vec corner[RGL_CORNERS], const double *at_corners) {
    return (corner[0] * at_corners[0] + corner[1] * at_corners[1]) +
           (corner[2] * at_corners[2] + corner[3] * at_corners[3]);
}

/* The products of two pairs of factors, one pair for each share. */
RGL_INLINE void weigh_corners(vec a0, vec a1, vec b0, vec b1, vec corner[RGL_CORNERS]) {
    corner[0] = a0 * b0, corner[1] = a0 * b1, corner[2] = a1 * b0, corner[3] = a1 * b1;
}

RGL_INLINE void mix_corners(const rgl_table *table, recipe *r) {
    weigh_corners(1.0 - r->share[0], r->share[0], 1.0 - r->share[1], r->share[1], r->corner);
    r->per_mass = 1.0 / of_parcel(r->corner, rgl_parcels_of(&table->layers, RGL_MASS));
    r->R = of_parcel(r->corner, table->layer_index.R);
}

/* `values` lie within their ranges. */
RGL_INLINE void find_recipe(const rgl_table *table, const vec values[2], recipe *r) {
    r->share[1] = r->share_slope[1] = v_all(0.0);
    for (int k = 0; k < (int)table->layers.variable_count; k++) {
        const double *range = rgl_range_of(&table->layers, k), skew = range[RGL_SKEW];
        const vec below = (values[k] - range[RGL_LOWEST]) * skew;
        const vec inverse = 1.0 / (below + (range[RGL_HIGHEST] - values[k]));
        r->share[k] = v_clamp(below * inverse, 0.0, 1.0);
        r->share_slope[k] = inverse * inverse * (skew * (range[RGL_HIGHEST] - range[RGL_LOWEST]));
    }
    mix_corners(table, r);
}

/* In J/(kg K). */
RGL_INLINE vec gas_constant_of(const recipe *r) { return r->R * r->per_mass; }

RGL_INLINE vec mixing_entropy(const rgl_layers_2 *layers, const recipe *r) {
    const vec per_R = 1.0 / r->R;
    vec sum = v_all(0.0);
    for (size_t g = 0; g < layers->group_count; g++) {
        const vec amount = of_parcel(r->corner, layers->groups + g * RGL_CORNERS);
        sum -= amount * v_log(amount * per_R + LEAST_FRACTION);
    }
    return sum * r->per_mass;
}

/* Chebyshev's polynomials of 2 share - 1, times a factor. */
RGL_INLINE void chebyshev(vec share, int degree, vec factor, vec *out) {
    const vec u = 2.0 * share - 1.0, twice = u + u;
    out[0] = factor, out[1] = factor * u;
    for (int n = 2; n <= degree; n++) out[n] = twice * out[n - 1] - out[n - 2];
}

/* Turn those into their slopes in the share, plus `growth` times themselves. */
RGL_INLINE void chebyshev_slopes(vec share, int degree, vec growth, vec *values) {
    const vec twice = 4.0 * share - 2.0;
    vec before = v_all(0.0), slope = 2.0 * values[0];
    values[0] *= growth;
    for (int n = 1; n <= degree; n++) {
        const vec next = 4.0 * values[n] + twice * slope - before;
        values[n] = slope + growth * values[n], before = slope, slope = next;
    }
}

typedef vec series[2][RGL_MAX_DEGREE + 1];

RGL_INLINE void multiply_series(series s, const signed char *degrees, size_t count, weights w) {
    for (size_t l = 0; l < count; l++)
        v_store(w[l], s[0][degrees[2 * l]] * s[1][degrees[2 * l + 1]]);
}

RGL_INLINE void polynomial_weights(const recipe *r, const int highest[2], vec factor,
                                   const signed char *degrees, size_t count, weights w) {
    series s;
    chebyshev(r->share[0], highest[0], factor, s[0]);
    chebyshev(r->share[1], highest[1], v_all(1.0), s[1]);
    multiply_series(s, degrees, count, w);
}

/* The weights of the roots, for a kilogram, with each fraction at least `least`. */
static RGL_NEVER_INLINE void root_weights(const rgl_layers_2 *layers, const recipe *r, double least,
                                          double (*w)[LANES]) {
    for (size_t l = 0; l < layers->root_count; l++) v_store(w[l], gas_constant_of(r));
    for (size_t g = 0; g < layers->group_count; g++) {
        const vec fraction = of_parcel(r->corner, layers->groups + g * RGL_CORNERS) / r->R;
        const vec quarter = v_sqrt(v_sqrt(v_clamp(fraction, least, 1.0))), inverse = 1.0 / quarter;
        for (size_t l = 0; l < layers->root_count; l++) {
            const int power = layers->root_powers[l * layers->group_count + g];
            for (int n = 0; n < (power < 0 ? -power : power); n++)
                v_store(w[l], v_load(w[l]) * (power < 0 ? inverse : quarter));
        }
    }
}

/* The weights that give g, for a kilogram. */
RGL_INLINE void potential_weights(const rgl_table *table, const recipe *r, weights w) {
    const rgl_layers_2 *layers = &table->layers;
    polynomial_weights(r, table->layer_index.layer_degrees, r->per_mass, layers->layer_degrees,
                       layers->polynomial_count, w);
    if (layers->root_count) root_weights(layers, r, 0.0, w + layers->polynomial_count);
}

/* The slopes of those weights in the share of one variable. Returns that of the gas constant. */
RGL_INLINE vec slopes_of_weights(const rgl_table *table, const recipe *r, int variable, weights w) {
    const rgl_layers_2 *layers = &table->layers;
    const int *highest = table->layer_index.layer_degrees;
    const vec down = v_all(-1.0), up = v_all(1.0);
    vec change[RGL_CORNERS];
    if (variable == 0) weigh_corners(down, up, 1.0 - r->share[1], r->share[1], change);
    else weigh_corners(1.0 - r->share[0], r->share[0], down, up, change);
    /* A growth is the slope of a logarithm. */
    const vec mass_growth = of_parcel(change, rgl_parcels_of(layers, RGL_MASS)) * r->per_mass;
    const vec R_growth = of_parcel(change, table->layer_index.R) / r->R;

    series s;
    chebyshev(r->share[0], highest[0], r->per_mass, s[0]);
    chebyshev(r->share[1], highest[1], up, s[1]);
    chebyshev_slopes(r->share[variable], highest[variable], -mass_growth, s[variable]);
    multiply_series(s, layers->layer_degrees, layers->polynomial_count, w);

    double(*roots)[LANES] = w + layers->polynomial_count;
    if (layers->root_count) root_weights(layers, r, LEAST_FRACTION_IN_SLOPES, roots);
    for (size_t l = 0; l < layers->root_count; l++) {
        vec growth = R_growth - mass_growth;
        for (size_t g = 0; g < layers->group_count; g++) {
            const double *group = layers->groups + g * RGL_CORNERS;
            const vec fraction = of_parcel(r->corner, group) / r->R;
            const vec slope = of_parcel(change, group) / r->R - fraction * R_growth;
            growth += 0.25 * layers->root_powers[l * layers->group_count + g] * slope /
                      v_clamp(fraction, LEAST_FRACTION_IN_SLOPES, 1.0);
        }
        v_store(roots[l], v_load(roots[l]) * growth);
    }
    return gas_constant_of(r) * (R_growth - mass_growth);
}

/* Add up `count` layers of `quads` quads each, with the weights of one lane. */
#define DEFINE_BLEND(name, type, load)                                                             \
    RGL_INLINE void name(const int quads, const type *from, size_t count, weights w, int lane,     \
                         double *to) {                                                             \
        static const double zeros[4] = {0};                                                        \
        quad sums[MOST_CELL_TERMS / 4];                                                            \
        RGL_UNROLL for (int k = 0; k < quads; k++) sums[k] = q_load(zeros);                        \
        for (size_t l = 0; l < count; l++, from += 4 * quads) {                                    \
            RGL_UNROLL for (int k = 0; k < quads; k++) {                                           \
                sums[k] = q_times_plus(load(from + 4 * k), w[l][lane], sums[k]);                   \
            }                                                                                      \
        }                                                                                          \
        memcpy(to, sums, (size_t)quads * sizeof(quad));                                            \
    }
DEFINE_BLEND(blend_doubles, double, q_load)
DEFINE_BLEND(blend_floats, float, q_load_floats)

/* The potential's polynomial in one cell, at the composition of one lane. */
RGL_INLINE void blend_cell(const rgl_table *table, size_t cell, weights w, int lane, double *to) {
    const rgl_layers_2 *layers = &table->layers;
    const size_t count = layers->polynomial_count + layers->root_count;
    if (table->data.degree == 3)
        blend_doubles(4, layers->layers + cell * count * 16, count, w, lane, to);
    else blend_doubles(9, layers->layers + cell * count * 36, count, w, lane, to);
}

/* Returns the number of the cell of a p and a T within the axes, and gives its two intervals. */
RGL_INLINE size_t find_cell(const rgl_table *table, double p, double T, rgl_interval *row,
                            rgl_interval *column) {
    const size_t i = rgl_interval_of(&table->x, rgl_x_bin(&table->x, p), p);
    const size_t j = rgl_interval_of(&table->y, rgl_y_bin(&table->y, T), T);
    *row = table->x.intervals[i], *column = table->y.intervals[j];
    return i * table->columns + j;
}

/* Evaluate blended cells. `at` has the gas constant as the weight of its logarithm. */
RGL_INLINE void evaluate_blend(const rgl_table *table, const int second, const double *const *cells,
                               const position *at, vec p, vec T, core *out) {
    if (table->data.degree == 3) evaluate_cell(RGL_P_T, 3, second, 1.0, cells, at, p, T, out);
    else evaluate_cell(RGL_P_T, 5, second, 1.0, cells, at, p, T, out);
}

/* That weight: all rows leave the logarithm out, or none does. */
RGL_INLINE vec logarithm_weight(const rgl_table *table, vec gas_constant) {
    return table->data.log_rows ? gas_constant : v_all(0.0);
}

#endif
