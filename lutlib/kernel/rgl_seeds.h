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
RGL_INLINE vec grid_cell(vec coordinate, int nodes, vec *cell) {
    const vec rounded = v_clamp(coordinate - 0.5, 0, nodes - 2) + 0x1.8p52;
    *cell = rounded - 0x1.8p52;
    return v_clamp(coordinate, -1, nodes) - *cell;
}

/* Where a group's inputs lie in the grid. */
typedef struct {
    vec zone, to_next_node;
    double to_next_line[LANES];
    int32_t nodes[LANES];
} grid_place;

/* The inputs must be within their limits. */
RGL_INLINE void find_in_grid(const rgl_seeds *seeds, int pair, vec first, vec second,
                             grid_place *at) {
    const int by_second = seeds->line_input;
    const vec along = grid_coordinate(rgl_input(pair, by_second), by_second ? second : first);
    const vec across = grid_coordinate(rgl_input(pair, !by_second), by_second ? first : second);
    int32_t lines[LANES];
    quad rows[LANES];
    vec line, cell, bounds[4];

    v_store(at->to_next_line,
            grid_cell((along - seeds->first_line) * seeds->lines_per_unit, seeds->lines, &line));
    v_store_ints(lines, line);
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        const double *zones = seeds->zones + 8 * (size_t)lines[k];
        rows[k] = q_times_plus(q_load(zones + 4), at->to_next_line[k], q_load(zones));
    }
    v_transpose(rows, bounds);
    /* By arithmetic, because one state would take a branch here, and often the wrong one. */
    const vec lack = (0.5 * (bounds[1] + bounds[2]) - across) * seeds->direction;
    const vec zone = at->zone = v_from_bits(-(v_bits(lack) >> 63) & v_bits(v_all(1.0)));
    const vec first_width = bounds[1] - bounds[0],
              from = bounds[0] + zone * (bounds[2] - bounds[0]);
    const vec width = first_width + zone * ((bounds[3] - bounds[2]) - first_width);
    at->to_next_node = grid_cell((across - from) * (seeds->steps - 1.0) * RGL_RECIPROCAL(width),
                                 seeds->steps, &cell);
    v_store_ints(at->nodes, (2.0 * line + zone) * (double)seeds->steps + cell);
}

/* One bit for each lane that lies a whole cell beyond the grid, and so nearly always the table. */
RGL_INLINE unsigned is_beyond_grid(const grid_place *at) {
    const vec from_middle = v_all(1.4); /* grid_cell stops at 1.5 */
    return v_lanes(v_less(from_middle, v_abs(at->to_next_node - 0.5)) |
                   v_less(from_middle, v_abs(v_load(at->to_next_line) - 0.5)));
}

/* Returns one bit for each lane that may well have two phases. */
RGL_INLINE unsigned read_grid(const rgl_seeds *seeds, const grid_place *at, vec first, vec *x,
                              vec *y) {
    quad rows[LANES];
    vec corners[4];
    RGL_UNROLL for (int k = 0; k < LANES; k++) {
        const float *two_nodes = seeds->nodes + 2 * (size_t)at->nodes[k];
        const quad here = q_load_floats(two_nodes);
        const quad change = q_times_plus(here, -1.0, q_load_floats(two_nodes + 4 * seeds->steps));
        rows[k] = q_times_plus(change, at->to_next_line[k], here);
    }
    v_transpose(rows, corners);
    const vec held = corners[0] + at->to_next_node * (corners[2] - corners[0]);
    *x = seeds->per_density ? held * first : held;
    *y = corners[1] + at->to_next_node * (corners[3] - corners[1]);
    if (seeds->log_zones && v_at_most(at->zone, v_all(seeds->log_zones - 1.0)))
        *x = v_if_less(at->zone, v_all(seeds->log_zones),
                       v_rough_exp(v_clamp(held, -SEED_BOUND, SEED_BOUND)), *x);
    unsigned wet = 0;
    if (seeds->wet)
        RGL_UNROLL for (int k = 0; k < LANES; k++) wet |= (unsigned)seeds->wet[at->nodes[k]] << k;
    return wet;
}

RGL_INLINE void seed(const rgl_table *table, int pair, vec first, vec second, vec *x, vec *y) {
    grid_place at;
    find_in_grid(&table->seeds[pair], pair, first, second, &at);
    read_grid(&table->seeds[pair], &at, first, x, y);
}

#endif
