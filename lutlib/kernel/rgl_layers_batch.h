/* The look-up in a table with composition variables, for the including file's LANES and under its
 * name RGL_LAYERS.
 *
 * Each state blends the layers of its cell into one polynomial, which is then evaluated like any
 * other. What is in doubt, at an edge or at the boundary, goes to rgl_search_layers. */
#include "rgl_edge.h"
#include "rgl_layers_blend.h"

/* The parts, each of which builds on those before it. */
#include "rgl_layers_block.h"
#include "rgl_layers_newton.h"
#include "rgl_layers_outputs.h"

/* Load one input of a group, and move it within its limits. A lane that needed that gets a status.
 */
RGL_INLINE void load_input(const task *job, const double *from, double low, double high,
                           lane_group *g, double to[LANES]) {
    if (g->states == LANES && v_is_within(v_load(from), v_all(low), v_all(high)) == ALL_LANES) {
        v_store(to, v_load(from));
        return;
    }
    const int beyond = job->request->options & RGL_CLAMP ? RGL_CLAMPED : RGL_OUT_OF_RANGE;
    for (int k = 0; k < LANES; k++) {
        const double given = from[k < g->states ? k : g->states - 1];
        to[k] = rgl_clamp(given, low, high);
        const int moved = rgl_is_moved(given, to[k]) ? beyond : RGL_OK;
        const int status = isfinite(given) ? moved : RGL_INVALID_INPUT;
        if (status > g->status[k]) g->status[k] = status;
    }
}

/* Load the states from `first` on, and find their composition. */
RGL_INLINE void load_group(const task *job, const rgl_layered_batch *batch, size_t first,
                           lane_group *g) {
    const rgl_table *table = job->table;
    const size_t left = batch->states.size - first;
    g->states = left < LANES ? (int)left : LANES, g->doubtful = 0;
    for (int k = 0; k < LANES; k++) g->status[k] = RGL_OK, g->cell[k] = SIZE_MAX;
    for (int which = 0; which < 2; which++) {
        double low, high;
        rgl_limits_of(&table->data, rgl_input(job->pair, which), &low, &high);
        const double *from = which ? batch->states.second : batch->states.first;
        load_input(job, from + first, low, high, g, g->given[which]);
    }
    v_store(g->values[1], v_all(0.0));
    for (int k = 0; k < (int)table->layers.variable_count; k++) {
        const double *range = rgl_range_of(&table->layers, k);
        load_input(job, batch->variables + (size_t)k * job->request->stride + first,
                   range[RGL_LOWEST], range[RGL_HIGHEST], g, g->values[k]);
    }
    find_recipe(table, (const vec[]){v_load(g->values[0]), v_load(g->values[1])}, &g->r);
    potential_weights(table, &g->r, g->w);
    g->mixing = job->entropy ? mixing_entropy(&table->layers, &g->r) : v_all(0.0);
    g->at.log_weight = logarithm_weight(table, gas_constant_of(&g->r)), g->at.log_x = v_all(0.0);
    point_at(g, g->blended, g->polynomials);
}

/* Doubt the states that lie beyond the boundary. */
RGL_INLINE void check_boundary(const rgl_table *table, lane_group *g) {
    const rgl_layer_index *index = &table->layer_index;
    const unsigned clear = v_is_within(g->T, v_all(index->clear_from), v_all(index->clear_to));
    if (clear == ALL_LANES) return;
    double p[LANES], T[LANES], shares[2][LANES];
    v_store(p, g->p), v_store(T, g->T);
    v_store(shares[0], g->r.share[0]), v_store(shares[1], g->r.share[1]);
    for (int k = 0; k < g->states; k++) {
        if (clear >> k & 1) continue;
        const rgl_span span =
            rgl_one_phase_span(table, p[k], (const double[]){shares[0][k], shares[1][k]});
        if (!(T[k] >= span.low && T[k] <= span.high)) g->doubtful |= 1u << k;
    }
}

/* Let the search place the doubtful states. Returns whether any of them has an answer. */
static int search_doubtful(const task *job, lane_group *g) {
    double p[LANES], T[LANES];
    int has_moved = 0;
    v_store(p, g->p), v_store(T, g->T);
    for (int k = 0; k < g->states; k++) {
        if (!(g->doubtful >> k & 1) || g->status[k] >= RGL_OUT_OF_RANGE) continue;
        double place[2];
        const double values[2] = {g->values[0][k], g->values[1][k]};
        const int status =
            rgl_search_layers(job->request, g->given[0][k], g->given[1][k], values, place);
        if (status > g->status[k]) g->status[k] = status;
        if (status < RGL_OUT_OF_RANGE) p[k] = place[0], T[k] = place[1], has_moved = 1;
    }
    g->p = v_load(p), g->T = v_load(T);
    return has_moved;
}

/* Give the inputs back as they came, unless they were clamped; or take all outputs back. */
static void amend_outputs(const task *job, const rgl_batch *states, size_t i, int status) {
    const rgl_request *request = job->request;
    for (int n = 0; status != RGL_CLAMPED && n < request->count; n++) {
        double *value = states->values + (size_t)n * request->stride + i;
        if (status >= RGL_OUT_OF_RANGE) *value = NAN;
        else if (request->properties[n] == rgl_input(job->pair, 0)) *value = states->first[i];
        else if (request->properties[n] == rgl_input(job->pair, 1)) *value = states->second[i];
    }
}

/* Write all that a group's states get, from state `first` on. Returns their largest status. */
RGL_INLINE int deliver(const task *job, const rgl_batch *states, size_t first, lane_group *g) {
    double p[LANES], T[LANES];
    int worst = RGL_OK;
    v_store(p, g->p), v_store(T, g->T);
    write_outputs(job, g, states->values + first);
    for (int k = 0; k < g->states; k++) {
        const size_t i = first + (size_t)k;
        int status = g->status[k];
        if (job->transport && status == RGL_OK &&
            job->table->data.cell_flags[g->cell[k]] & RGL_CELL_ROUGH_TRANSPORT)
            status = RGL_REDUCED_ACCURACY;
        if (status >= RGL_OUT_OF_RANGE || job->echoes) amend_outputs(job, states, i, status);
        states->status[i] = (signed char)status;
        if (status > worst) worst = status;
        if (!states->warm) continue;
        states->warm[2 * i] = status < RGL_OUT_OF_RANGE ? p[k] : 0.0;
        states->warm[2 * i + 1] = status < RGL_OUT_OF_RANGE ? T[k] : 0.0;
    }
    return worst;
}

static void solve_block(const task *job, const double *warm, block *b) {
    FOR_GROUPS(g, b) {
        if (job->pair == RGL_P_T) g->p = v_load(g->given[0]), g->T = v_load(g->given[1]);
        else {
            guess_state(job, g);
            if (warm) start_warm(job, warm + 2 * LANES * (g - b->groups), g);
            move_into_axes(job->table, g);
        }
    }
    if (job->pair == RGL_P_T) evaluate_groups(job, ~0u, b);
    else invert(job, b);
    unsigned moved = 0;
    FOR_GROUPS(g, b) {
        check_boundary(job->table, g);
        if (g->doubtful && search_doubtful(job, g)) moved |= 1u << (g - b->groups);
    }
    if (moved) evaluate_groups(job, moved, b);
}

static task plan(const rgl_request *request) {
    task job = {.request = request, .table = request->table, .pair = request->pair};
    job.entropy = rgl_input(job.pair, 1) == RGL_S;
    for (int n = 0; n < request->count; n++) {
        const int property = request->properties[n];
        job.entropy |= property == RGL_S || property == RGL_G;
        job.derivatives |= property >= RGL_CP && property < RGL_VISCOSITY;
        job.transport |= property == RGL_VISCOSITY || property == RGL_CONDUCTIVITY;
        job.echoes |= property == rgl_input(job.pair, 0) || property == rgl_input(job.pair, 1);
    }
    return job;
}

int RGL_LAYERS(const rgl_request *request, const rgl_layered_batch *batch) {
    const task job = plan(request);
    const rgl_batch *states = &batch->states;
    int worst = RGL_OK;
    block b;
    for (size_t start = 0; start < states->size; start += BLOCK) {
        const size_t left = states->size - start;
        b.count = left < BLOCK ? ((int)left + LANES - 1) / LANES : BLOCK / LANES;
        FOR_GROUPS(g, &b) load_group(&job, batch, start + LANES * (size_t)(g - b.groups), g);
        solve_block(&job, states->warm ? states->warm + 2 * start : NULL, &b);
        FOR_GROUPS(g, &b) {
            const int status = deliver(&job, states, start + LANES * (size_t)(g - b.groups), g);
            if (status > worst) worst = status;
        }
    }
    return worst;
}
