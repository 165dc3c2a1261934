/* First guesses for Newton's method, for any lanes. rgl_seeds.c makes them when a table is opened.
 *
 * An even grid of the inputs would serve badly: a liquid is a sliver of the plane of rho and e, and
 * p has a kink at saturation. So the grid has evenly spaced *lines*, on which one input is
 * constant, and each line has two *zones* with evenly spaced nodes of the other input. The zones
 * reach to the table's edges, and part where the liquid ends. p and rho enter as logarithms. */
#ifndef RGL_SEEDS_H
#define RGL_SEEDS_H

#include "rgl_formulas.h"

#define SEED_BOUND 60.0 /* of a node's ln x */

RGL_INLINE vec grid_coordinate(int property, vec value) {
    return rgl_is_logarithmic(property) ? v_rough_log(value) : value;
}

/* The cell of a coordinate among `nodes` whole numbers, and the place in it. Just beyond the ends
 * that is an extrapolation, for the states that the bounds of a zone have missed. */
RGL_INLINE vec grid_cell(vec coordinate, int nodes, int32_t *cell) {
    v_store_ints(cell, v_clamp(coordinate, 0, nodes - 1.5));
    return v_clamp(coordinate, -1, nodes) - v_load_ints(cell);
}

/* The inputs must be within their limits. Returns one bit for each lane that may well have two
 * phases. */
RGL_INLINE unsigned seed(const rgl_table *table, int pair, vec first, vec second, vec *x,
                         vec *y) {
    const rgl_seeds *seeds = &table->seeds[pair];
    const int by_second = seeds->line_input, steps = seeds->steps;
    const vec along = grid_coordinate(rgl_input(pair, by_second), by_second ? second : first);
    const vec across = grid_coordinate(rgl_input(pair, !by_second), by_second ? first : second);
    int32_t lines[LANES], cells[LANES], nodes[LANES];
    double to_next_line[LANES];
    quad rows[LANES];
    vec bounds[4], corners[4];

    v_store(to_next_line,
            grid_cell((along - seeds->first_line) * seeds->lines_per_unit, seeds->lines, lines));
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        const double *zones = seeds->zones + 8 * lines[k];
        rows[k] = q_times_plus(q_load(zones + 4), to_next_line[k], q_load(zones));
    }
    v_transpose(rows, bounds);
    const vec lack = (0.5 * (bounds[1] + bounds[2]) - across) * seeds->direction, zero = v_all(0.0);
    const vec zone = v_if_less(lack, zero, v_all(1.0), zero);
    const vec from = v_if_less(lack, zero, bounds[2], bounds[0]);
    const vec width = v_if_less(lack, zero, bounds[3] - bounds[2], bounds[1] - bounds[0]);
    const vec u = grid_cell((across - from) * ((steps - 1.0) * RGL_RECIPROCAL(width)), steps, cells);

    unsigned wet = 0;
    v_store_ints(nodes, zone);
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        const int node = (2 * lines[k] + nodes[k]) * steps + cells[k];
        const float *pair_of_nodes = seeds->nodes + 2 * node;
        const quad here = q_load_floats(pair_of_nodes);
        const quad change = q_times_plus(here, -1.0, q_load_floats(pair_of_nodes + 4 * steps));
        rows[k] = q_times_plus(change, to_next_line[k], here);
        if (seeds->wet) wet |= (unsigned)seeds->wet[node] << k;
    }
    v_transpose(rows, corners);
    const vec held = corners[0] + u * (corners[2] - corners[0]);
    *x = seeds->per_density ? held * first : held;
    *y = corners[1] + u * (corners[3] - corners[1]);
    if (v_at_most(zone, v_all(seeds->log_zones - 1.0)))
        *x = v_if_less(zone, v_all(seeds->log_zones),
                       v_rough_exp(v_clamp(held, -SEED_BOUND, SEED_BOUND)), *x);
    return wet;
}

#endif
