/* Make the grids of first guesses, which rgl_seeds.h describes. */
#include <stdlib.h>

#include "rgl_point.h"
#include "rgl_seeds.h"

#define INSET 1e-7      /* of a zone: its end nodes lie just inside, and so have its phase */
#define EXIT_HALVINGS 9 /* they place the end of a line to a tenth of the way between two nodes */

/* A property as the grid has it. */
static double coordinate_of(const core *c, int property) {
    switch (property) {
    case RGL_P: return log(c->p);
    case RGL_RHO: return -log(c->v);
    case RGL_T: return c->T;
    default: return lever_value(c, property);
    }
}

static double input_at(int property, double coordinate) {
    return rgl_is_logarithmic(property) ? exp(coordinate) : coordinate;
}

/* The extent of the table in each input property, from a sample of its states. */
static void measure_extent(const rgl_table *table, double least[RGL_G], double most[RGL_G]) {
    enum { STEPS = 16 };
    for (int property = 0; property < RGL_G; property++)
        least[property] = INFINITY, most[property] = -INFINITY;
    for (int i = 0; i <= STEPS; i++) {
        double x = table->x.low * pow(table->x.high / table->x.low, (double)i / STEPS), low, high;
        x = rgl_clamp(x, table->x.low, table->x.high);
        rgl_range_at(table, x, &low, &high);
        for (int j = 0; j <= STEPS; j++) {
            point at;
            rgl_along(table, x, rgl_input(table->data.mesh, 1), low + (high - low) * j / STEPS, NAN,
                      &at);
            for (int property = 0; property < RGL_G; property++) {
                least[property] = fmin(least[property], coordinate_of(&at.c, property));
                most[property] = fmax(most[property], coordinate_of(&at.c, property));
            }
        }
    }
}

/* The states that bound the zones of a line of equal x. Beyond the band's ends, the y of its sides
 * there go on. */
static void bounds_along_y(const rgl_table *table, double x, point out[4]) {
    const rgl_data_1 *data = &table->data;
    double y[4];
    band b;
    x = rgl_clamp(x, table->x.low, table->x.high);
    rgl_range_at(table, x, &y[0], &y[3]);
    y[1] = y[2] = 0.5 * (y[0] + y[3]);
    const double in_band = rgl_clamp(x, table->outline.band_low, table->outline.band_high);
    if (rgl_band_at(table, in_band, &b))
        for (int side = 0; side < 2; side++)
            y[1 + side] = b.side[side].y + (2 * side - 1) * INSET * (y[3] - y[0]);
    for (int k = 0; k < 4; k++) rgl_along(table, x, rgl_input(data->mesh, 1), y[k], NAN, &out[k]);
}

/* The pressure at which the band's cold side has a value of h, e, s or T; or else its nearer end.
 */
static double bubble_pressure(const rgl_table *table, int property, double value) {
    const rgl_data_1 *data = &table->data;
    double low = table->outline.band_low, high = table->outline.band_high;
    while (high - low > 1e-9 * low) {
        const double p = sqrt(low * high);
        double t, per_p, curves[BAND_QUANTITIES][3];
        const size_t segment = rgl_segment_of(data->band_knots, data->band_segments, p, &t, &per_p);
        for (size_t k = 0; k < BAND_QUANTITIES; k++)
            horner(data->band + (segment * 2 * BAND_QUANTITIES + k) * RGL_CURVE_TERMS,
                   RGL_CURVE_TERMS - 1, t, curves[k]);
        const core side = {.p = p,
                           .T = curves[BAND_T][0],
                           .v = curves[BAND_V][0],
                           .h = curves[BAND_H][0],
                           .s = curves[BAND_S][0]};
        *(coordinate_of(&side, property) < value ? &low : &high) = p;
    }
    return high;
}

/* Move an end of a line, which lies beyond the range, to where the line leaves it. */
static void shorten_line(const rgl_table *table, int property, double value, double other_x,
                         point *end) {
    const int side = end->pinned;
    double beyond = end->x, within = other_x;
    for (int k = 0; side && k < EXIT_HALVINGS; k++) {
        rgl_along(table, sqrt(beyond * within), property, value, end->y, end);
        *(end->pinned == side ? &beyond : &within) = end->x;
    }
}

/* The same for a line that runs from one end of the x axis to the other. */
static void bounds_along_x(const rgl_table *table, int property, double value, point out[4]) {
    const int has_band = table->data.band_segments > 0;
    const double parting = has_band ? bubble_pressure(table, property, value) : table->x.low;
    rgl_along(table, table->x.low, property, value, NAN, &out[0]);
    rgl_along(table, table->x.high, property, value, NAN, &out[3]);
    /* An isentrope crosses the range of T within a small part of an axis of p. Nodes beyond that
     * would be wasted, and are slow to make. */
    if (property == RGL_S && table->data.mesh != RGL_RHO_E && out[0].pinned != out[3].pinned) {
        shorten_line(table, property, value, out[3].x, &out[0]);
        shorten_line(table, property, value, out[0].x, &out[3]);
    }
    rgl_along(table, rgl_clamp(parting, out[0].x, out[3].x), property, value, NAN, &out[1]);
    out[2] = out[1];
}

/* Solve a node from the one before, which `at` brings. Returns whether it has two phases. */
static int make_node(const rgl_table *table, int pair, const double given[2], int zone, point *at,
                     float node[2]) {
    const rgl_seeds *seeds = &table->seeds[pair];
    const int mesh = table->data.mesh, inner = rgl_inner_input(mesh, pair);
    const double y_span = table->y.high - table->y.low;
    step d = newton_step(mesh, &at->c, pair, given[0], given[1]);
    if (rgl_gives_x(mesh, pair))
        rgl_along(table, at->x, rgl_input(pair, inner), given[inner], at->y + d.y, at);
    else if (!rgl_iterate(table, pair, given[0], given[1], at->x + d.x, at->y + d.y, at))
        rgl_search(table, pair, given[0], given[1], at);
    /* One more step carries a node outside the table on, so that its cells stay smooth. */
    d = newton_step(mesh, &at->c, pair, given[0], given[1]);
    if (!isfinite(d.x + d.y)) d.x = d.y = 0;
    const double x = at->x * rgl_clamp(1 + d.x / at->x, 0.3, 3);
    const double held = zone < seeds->log_zones ? log(x) : seeds->per_density ? x / given[0] : x;
    node[0] = (float)rgl_clamp(held, -1e30, 1e30);
    node[1] = (float)rgl_clamp(at->y + rgl_clamp(d.y, -y_span, y_span), -1e30, 1e30);
    return !isnan(at->quality);
}

static void make_line(rgl_table *table, int pair, int line) {
    rgl_seeds *seeds = &table->seeds[pair];
    const int constant = seeds->line_input, across = rgl_input(pair, !constant);
    double given[2], *bounds = seeds->zones + 8 * line;
    point ends[4];
    given[constant] =
        input_at(rgl_input(pair, constant), seeds->first_line + line / seeds->lines_per_unit);
    if (rgl_gives_x(table->data.mesh, pair)) bounds_along_y(table, given[constant], ends);
    else bounds_along_x(table, rgl_input(pair, constant), given[constant], ends);
    for (int k = 0; k < 4; k++)
        bounds[k] = rgl_clamp(coordinate_of(&ends[k].c, across), -RGL_BOUND, RGL_BOUND);
    if (!table->data.band_segments) bounds[1] = bounds[2] = 0.5 * (bounds[0] + bounds[3]);

    for (int zone = 0; zone < 2; zone++) {
        point at = ends[3 * zone]; /* from the table's edge inwards */
        for (int count = 0; count < seeds->steps; count++) {
            const int k = zone ? seeds->steps - 1 - count : count;
            const int node = (2 * line + zone) * seeds->steps + k;
            const double share = rgl_clamp(k / (seeds->steps - 1.0), INSET, 1 - INSET);
            const double *own = bounds + 2 * zone;
            given[!constant] = input_at(across, own[0] + share * (own[1] - own[0]));
            const int wet = make_node(table, pair, given, zone, &at, seeds->nodes + 2 * node);
            /* From p or T, only the outline can tell the phase beside the band. */
            const int is_beside =
                count == seeds->steps - 1 && (rgl_gives(pair, RGL_P) || rgl_gives(pair, RGL_T));
            if (seeds->wet) seeds->wet[node] = (unsigned char)(wet || is_beside);
        }
    }
}

/* Give each line what it needs of the next. */
static void join_lines(rgl_seeds *seeds) {
    const int per_line = 2 * seeds->steps;
    for (int line = 0; line + 1 < seeds->lines; line++) {
        double *bounds = seeds->zones + 8 * line;
        for (int k = 0; k < 4; k++) bounds[4 + k] = bounds[8 + k] - bounds[k];
        for (int k = 0; seeds->wet && k + 1 < per_line; k++) {
            unsigned char *wet = seeds->wet + line * per_line + k;
            wet[0] |= wet[1] | wet[per_line] | wet[per_line + 1];
        }
    }
}

/* Choose the layout for a pair. x is held in the form that is most nearly linear in each zone. */
static void lay_out(const rgl_table *table, int pair, rgl_seeds *seeds) {
    const int mesh = table->data.mesh, has_band = table->data.band_segments > 0;
    const int inner = rgl_inner_input(mesh, pair), gives_x = rgl_gives_x(mesh, pair);
    const int is_common = pair == RGL_RHO_E || (pair == RGL_H_S && has_band); /* in CFD codes */
    seeds->lines = is_common ? 128 : 64, seeds->steps = is_common ? 28 : 20;
    seeds->line_input = gives_x ? !inner : inner;
    seeds->per_density = !gives_x && rgl_input(pair, 0) == RGL_RHO;
    seeds->log_zones = gives_x ? 0 : has_band ? 1 : seeds->per_density ? 0 : 2;
    /* rho falls as y rises, and s as x does. */
    seeds->direction = rgl_input(pair, !seeds->line_input) == (gives_x ? RGL_RHO : RGL_S) ? -1 : 1;
}

int rgl_make_seeds(rgl_table *table) {
    double least[RGL_G], most[RGL_G];
    measure_extent(table, least, most);
    for (int pair = 0; pair < RGL_PAIR_COUNT; pair++) {
        if (pair == table->data.mesh || rgl_gives_quality(pair)) continue;
        rgl_seeds *seeds = &table->seeds[pair];
        lay_out(table, pair, seeds);
        const size_t nodes = (size_t)(2 * seeds->lines * seeds->steps);
        const int may_be_wet = table->data.band_segments > 0;
        seeds->zones = calloc((size_t)(8 * seeds->lines), sizeof *seeds->zones);
        seeds->nodes = malloc(2 * nodes * sizeof *seeds->nodes);
        seeds->wet = may_be_wet ? malloc(nodes) : NULL;
        if (!seeds->zones || !seeds->nodes || (may_be_wet && !seeds->wet)) return RGL_NO_MEMORY;
        const int property = rgl_input(pair, seeds->line_input);
        seeds->first_line = least[property];
        seeds->lines_per_unit = (seeds->lines - 1) / (most[property] - least[property]);
        for (int line = 0; line < seeds->lines; line++) make_line(table, pair, line);
        join_lines(seeds);
    }
    return RGL_OK;
}

void rgl_free_seeds(rgl_seeds *seeds) { free(seeds->zones), free(seeds->nodes), free(seeds->wet); }
