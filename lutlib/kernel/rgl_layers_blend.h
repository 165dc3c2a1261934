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

/* The weight of each layer, for each lane. Without the spare rows, those of neighbouring groups
 * would lie 4 KiB apart, and so compete for the same lines of the cache. */
typedef double weights[RGL_MAX_LAYERS + 18][LANES];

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

/* values[k] are those of variable k, within its range. */
RGL_INLINE void find_recipe(const rgl_table *table, const double *const values[2], recipe *r) {
    r->share[1] = r->share_slope[1] = v_all(0.0);
    for (int k = 0; k < (int)table->layers.variable_count; k++) {
        const double *range = rgl_range_of(&table->layers, k), skew = range[RGL_SKEW];
        const vec value = v_load(values[k]);
        const vec below = (value - range[RGL_LOWEST]) * skew;
        const vec inverse = 1.0 / (below + (range[RGL_HIGHEST] - value));
        r->share[k] = v_clamp(below * inverse, 0.0, 1.0);
        r->share_slope[k] = inverse * inverse * (skew * (range[RGL_HIGHEST] - range[RGL_LOWEST]));
    }
    mix_corners(table, r);
}

/* In J/(kg K). */
RGL_INLINE vec gas_constant_of(const recipe *r) { return r->R * r->per_mass; }

/* The entropy of mixing, less R ln p. With the groups' partial pressures, that is no more work. */
RGL_INLINE vec mixing_entropy(const rgl_layers_2 *layers, const recipe *r, vec p) {
    const vec per_R = p / r->R;
    vec sum = v_all(0.0);
    for (size_t g = 0; g < layers->group_count; g++) {
        const vec amount = of_parcel(r->corner, layers->groups + g * RGL_CORNERS);
        sum -= amount * v_log(amount * per_R + LEAST_FRACTION);
    }
    return sum * r->per_mass;
}

/* Chebyshev's polynomials of 2 share - 1, times a factor. */
RGL_INLINE void chebyshev(vec share, int degree, vec factor, double (*out)[LANES]) {
    const vec u = 2.0 * share - 1.0, twice = u + u;
    vec value = factor, next = factor * u;
    for (int n = 0; n <= degree; n++) {
        const vec after = twice * next - value;
        v_store(out[n], value), value = next, next = after;
    }
}

/* Turn those into their slopes in the share, plus `growth` times themselves. */
RGL_INLINE void chebyshev_slopes(vec share, int degree, vec growth, double (*values)[LANES]) {
    const vec twice = 4.0 * share - 2.0;
    vec before = v_all(0.0), slope = 2.0 * v_load(values[0]);
    v_store(values[0], growth * v_load(values[0]));
    for (int n = 1; n <= degree; n++) {
        const vec value = v_load(values[n]), next = 4.0 * value + twice * slope - before;
        v_store(values[n], slope + growth * value), before = slope, slope = next;
    }
}

typedef double series[2][RGL_MAX_DEGREE + 1][LANES];

RGL_INLINE void multiply_series(series s, const rgl_basis *basis, weights w) {
    const signed char *degrees = basis->degrees;
    for (size_t l = 0, count = basis->count; l < count; l++)
        v_store(w[l], v_load(s[0][degrees[2 * l]]) * v_load(s[1][degrees[2 * l + 1]]));
}

RGL_INLINE void polynomial_weights(const recipe *r, const rgl_basis *basis, vec factor, weights w) {
    series s;
    chebyshev(r->share[0], basis->highest[0], factor, basis->is_one_series ? w : s[0]);
    if (basis->is_one_series) return;
    chebyshev(r->share[1], basis->highest[1], v_all(1.0), s[1]);
    multiply_series(s, basis, w);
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
    polynomial_weights(r, &table->layer_index.potential, r->per_mass, w);
    if (layers->root_count) root_weights(layers, r, 0.0, w + layers->polynomial_count);
}

/* The slopes of those weights in the share of one variable. Returns that of the gas constant. */
RGL_INLINE vec slopes_of_weights(const rgl_table *table, const recipe *r, int variable, weights w) {
    const rgl_layers_2 *layers = &table->layers;
    const int *highest = table->layer_index.potential.highest;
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
    multiply_series(s, &table->layer_index.potential, w);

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

RGL_INLINE size_t cell_terms(const rgl_table *table) { return table->data.degree == 3 ? 16 : 36; }

/* The numbers that all layers of the potential have in one cell. */
RGL_INLINE size_t layered_cell_size(const rgl_table *table) {
    return (table->layers.polynomial_count + table->layers.root_count) * cell_terms(table);
}

RGL_INLINE void blend_quads(const int quads, const double *from, const double *end, const double *w,
                            double *to) {
    static const double zeros[4] = {0};
    quad sums[MOST_CELL_TERMS / 4];
    RGL_UNROLL for (int k = 0; k < quads; k++) sums[k] = q_load(zeros);
    for (; from < end; from += 4 * quads, w += LANES) {
        RGL_UNROLL for (int k = 0; k < quads; k++) {
            sums[k] = q_times_plus(q_load(from + 4 * k), *w, sums[k]);
        }
    }
    RGL_UNROLL for (int k = 0; k < quads; k++) q_store(to + 4 * k, sums[k]);
}

/* The potential's polynomial in one cell, at the composition of one lane. */
RGL_INLINE void blend_cell(const rgl_table *table, size_t cell, weights w, int lane, double *to) {
    const size_t size = layered_cell_size(table);
    const double *from = table->layers.layers + cell * size;
    if (table->data.degree == 3) blend_quads(4, from, from + size, &w[0][lane], to);
    else blend_quads(9, from, from + size, &w[0][lane], to);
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
