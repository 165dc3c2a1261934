/* The look-up in a table with composition variables, for the including file's LANES and under its
 * name RGL_LAYERS.
 *
 * Each state blends the layers of its cell into one polynomial, which is then evaluated like any
 * other. What is in doubt, at an edge or at the boundary, goes to rgl_search_layers. */
#include "rgl_edge.h"
#include "rgl_layers_blend.h"

#ifndef BLOCK
#define BLOCK 16 /* its weights and blended cells then stay in the first cache */
#endif

/* The parts, each of which builds on those before it. */
#include "rgl_block.h"
#include "rgl_intervals.h"
#include "rgl_layers_block.h"
#include "rgl_layers_newton.h"
#include "rgl_layers_outputs.h"

RGL_INLINE int status_of(const block *b, int k) {
    return has_lane(b->marked, k) ? b->outcomes[k] : RGL_OK;
}

/* Give a state this status, unless it has a worse one. */
RGL_INLINE void worsen(block *b, int k, int status) {
    if (status > status_of(b, k))
        b->outcomes[k] = (signed char)status, b->marked |= (lane_set)1 << k;
}

/* Load one input, and move it within its limits. A state that needed that gets a status. */
RGL_INLINE void load_input(const task *job, const double *from, double low, double high, block *b,
                           double *to) {
    unsigned within = size_of(b) == BLOCK ? ALL_LANES : 0;
    for (int k = 0; size_of(b) == BLOCK && k < BLOCK; k += LANES) {
        within &= v_is_within(v_load(from + k), v_all(low), v_all(high));
        v_store(to + k, v_load(from + k));
    }
    if (within == ALL_LANES) return;
    const int beyond = job->request->options & RGL_CLAMP ? RGL_CLAMPED : RGL_OUT_OF_RANGE;
    for (int k = 0; k < size_of(b); k++) {
        to[k] = rgl_clamp(from[k], low, high);
        if (to[k] == from[k]) continue;
        if (!isfinite(from[k])) worsen(b, k, RGL_INVALID_INPUT);
        else if (rgl_is_moved(from[k], to[k])) worsen(b, k, beyond);
    }
    for (int k = size_of(b); k % LANES; k++) to[k] = to[0];
}

/* Load the states from `start` on, and find their composition. */
RGL_INLINE void load_block(const task *job, const rgl_layered_batch *batch, size_t start,
                           layered_block *lb) {
    const rgl_table *table = job->table;
    const rgl_layers_2 *layers = &table->layers;
    block *b = &lb->b;
    b->size = batch->states.size - start < BLOCK ? (int)(batch->states.size - start) : BLOCK;
    b->marked = lb->doubtful = 0;
    load_input(job, batch->states.first + start, job->low[0], job->high[0], b, b->first);
    load_input(job, batch->states.second + start, job->low[1], job->high[1], b, b->second);
    for (int k = 0; k < (int)layers->variable_count; k++) {
        const double *range = rgl_range_of(layers, k);
        load_input(job, batch->variables + (size_t)k * job->request->stride + start,
                   range[RGL_LOWEST], range[RGL_HIGHEST], b, lb->values[k]);
    }
    if (!start || size_of(b) < BLOCK)
        FOR_LANES_WITH(n, ALL_GROUPS, b) b->cells[n] = lb->blended[n < size_of(b) ? n : 0];
}

/* Find a block's compositions. */
RGL_INLINE void find_compositions(const task *job, layered_block *lb) {
    const rgl_table *table = job->table;
    block *b = &lb->b;
    FOR_GROUPS(k, b) {
        find_recipe(table, (const double *[]){lb->values[0] + k, lb->values[1] + k},
                    recipe_at(lb, k));
        v_store(lb->mixing + k, v_all(0.0)), v_store(b->log_x + k, v_all(0.0));
        RGL_UNROLL for (int n = k; n < k + LANES; n++) lb->blended_cell[n] = -1;
    }
    FOR_GROUPS(k, b) {
        potential_weights(table, recipe_at(lb, k), lb->w[k / LANES]);
    }
    if (!job->need.entropy) return;
    FOR_GROUPS(k, b) {
        const vec p = has_logarithm_in_mixing(job) ? v_load(b->first + k) : v_all(1.0);
        v_store(lb->mixing + k, mixing_entropy(&table->layers, recipe_at(lb, k), p));
    }
}

/* Doubt the states that lie beyond the boundary. */
RGL_INLINE void check_boundary(const rgl_table *table, layered_block *lb) {
    const vec low = v_all(table->layer_index.clear_from), high = v_all(table->layer_index.clear_to);
    const block *b = &lb->b;
    lane_set near = 0;
    FOR_GROUPS(k, b) near |= from_group(~v_is_within(v_load(b->y + k), low, high), k);
    for (near &= all_states(b); near;) {
        const int k = take_lane(&near);
        vec *share = recipe_at(lb, k)->share;
        const double shares[2] = {*lane_of(&share[0], k), *lane_of(&share[1], k)};
        const rgl_span span = rgl_one_phase_span(table, b->x[k], shares);
        if (!(b->y[k] >= span.low && b->y[k] <= span.high)) lb->doubtful |= (lane_set)1 << k;
    }
}

/* Let the search place the doubtful states, and evaluate those that have an answer. */
static void search_doubtful(const task *job, layered_block *lb) {
    block *b = &lb->b;
    lane_set placed = 0;
    for (lane_set lanes = lb->doubtful & all_states(b); lanes;) {
        const int k = take_lane(&lanes);
        const double *values[2] = {lb->values[0] + k, lb->values[1] + k};
        double place[2];
        if (status_of(b, k) >= RGL_OUT_OF_RANGE) continue;
        worsen(b, k, rgl_search_layers(job->request, b->first[k], b->second[k], values, place));
        if (status_of(b, k) >= RGL_OUT_OF_RANGE) continue;
        b->x[k] = place[0], b->y[k] = place[1], placed |= (lane_set)1 << k;
    }
    if (placed) evaluate_groups(job, placed, lb);
}

RGL_INLINE void solve_block(const task *job, const double *warm, layered_block *lb) {
    block *b = &lb->b;
    find_compositions(job, lb);
    if (job->is_native) {
        FOR_GROUPS(k, b)
            v_store(b->x + k, v_load(b->first + k)), v_store(b->y + k, v_load(b->second + k));
        evaluate_groups(job, ALL_GROUPS, lb);
    } else {
        FOR_GROUPS(k, b) guess_state(job, lb, k);
        if (warm) start_warm(job, warm, b);
        invert(job, lb);
    }
    check_boundary(job->table, lb);
    if (lb->doubtful) search_doubtful(job, lb);
    for (int k = 0; job->need.transport && k < size_of(b); k++)
        if (job->table->data.cell_flags[b->cell_numbers[k]] & RGL_CELL_ROUGH_TRANSPORT)
            worsen(b, k, RGL_REDUCED_ACCURACY);
}

/* Write all that the states from `start` on get. Returns their largest status. */
RGL_INLINE int deliver(const task *job, const rgl_batch *states, size_t start, layered_block *lb) {
    const rgl_request *request = job->request;
    const block *b = &lb->b;
    double *values = states->values + start;
    write_outputs(job, lb, values);
    for (int n = 0; n < request->count; n++) { /* an input is given back as it came */
        const int is_second = request->properties[n] == rgl_input(job->pair, 1);
        if (!is_second && request->properties[n] != rgl_input(job->pair, 0)) continue;
        const double *given = (is_second ? states->second : states->first) + start;
        for (int k = 0; k < size_of(b); k++)
            if (status_of(b, k) != RGL_CLAMPED)
                values[(size_t)n * request->stride + (size_t)k] = given[k];
    }
    int worst = RGL_OK;
    if (size_of(b) == BLOCK) memset(states->status + start, RGL_OK, BLOCK);
    else memset(states->status + start, RGL_OK, (size_t)size_of(b));
    for (lane_set marked = b->marked; marked;) {
        const int k = take_lane(&marked), status = b->outcomes[k];
        states->status[start + (size_t)k] = (signed char)status;
        worst = status > worst ? status : worst;
        for (int n = 0; status >= RGL_OUT_OF_RANGE && n < request->count; n++)
            values[(size_t)n * request->stride + (size_t)k] = NAN;
    }
    for (int k = 0; states->warm && k < size_of(b); k++) {
        double *warm = states->warm + 2 * (start + (size_t)k);
        const int is_answered = status_of(b, k) < RGL_OUT_OF_RANGE;
        warm[0] = is_answered ? b->x[k] : 0.0, warm[1] = is_answered ? b->y[k] : 0.0;
    }
    return worst;
}

int RGL_LAYERS(const rgl_request *request, const rgl_layered_batch *batch) {
    task job = plan_task(request);
    job.need.entropy |= rgl_input(job.pair, 1) == RGL_S;
    const rgl_batch *states = &batch->states;
    int worst = RGL_OK;
    layered_block lb;
    for (size_t start = 0; start < states->size; start += BLOCK) {
        load_block(&job, batch, start, &lb);
        solve_block(&job, states->warm ? states->warm + 2 * start : NULL, &lb);
        const int status = deliver(&job, states, start, &lb);
        worst = status > worst ? status : worst;
    }
    return worst;
}
