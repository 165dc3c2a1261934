/* The look-up of many states, for the including file's LANES and under its name RGL_BATCH.
 *
 * States of different kinds need different work, and lanes are only fast if all do the same. So the
 * work is divided into *stages*, each of which takes a block of states at a time:
 *
 *     seeds    guesses where a state lies                          rgl_stage_seeds.h
 *     sheets   one phase                                           rgl_stage_sheets.h
 *     band     two phases                                          rgl_stage_dome.h, _patches.h
 *     edges    at a boundary that the sheets got wrong, or beyond  rgl_stage_edges.h
 *
 * A stage answers a state or hands it on, and states wait in a queue for their next stage. What no
 * stage is sure of goes to rgl_solve, which defines the answers that the stages must give. */
#include "rgl_edge.h"
#include "rgl_newton.h"
#include "rgl_outline.h"
#include "rgl_patch.h"
#include "rgl_seeds.h"
#include "rgl_twins.h"

/* The parts, each of which builds on those before it. */
#include "rgl_block.h"
#include "rgl_intervals.h"
#include "rgl_cells.h"
#include "rgl_sides.h"
#include "rgl_surfaces.h"
#include "rgl_outputs.h"
#include "rgl_stage_seeds.h"
#include "rgl_stage_sheets.h"
#include "rgl_stage_edges.h"
#include "rgl_stage_band.h"
#include "rgl_stage_dome.h"
#include "rgl_stage_patches.h"
#include "rgl_queues.h"
#include "rgl_loading.h"
#include "rgl_delivery.h"

/* Hand on the answers that may be the wrong twin, and the refusals that a colder twin may undo. */
static void doubt_twins(const task *job, block *b) {
    lane_set cold = 0, wrong = 0;
    FOR_GROUPS(k, b) {
        const core *c = core_at(b, k);
        cold |= from_group(v_lanes(v_less(c->T, v_all(job->table->hottest_twin))), k);
        if (job->pair == RGL_T_S || !b->has_two_phases) /* else v_h may be unset */
            wrong |= from_group(may_be_wrong_twin(job->table, job->pair, c), k);
    }
    set_outcomes(b, cold & (wrong | b->marked) & ~b->unanswered & all_states(b), TO_SOLVE);
}

static void run_stage(const task *job, int stage, chunk *work, block *b) {
    b->marked = b->unanswered = 0, b->has_two_phases = 0;
    if (stage == TO_SHEETS) sheets_stage(job, b);
    else if (stage >= TO_EDGES) edges_stage(job, stage == TO_EDGES_AGAIN, b);
    else if (job->table->envelope.patch_count) patches_stage(job, b);
    else dome_stage(job, b);
    if (rgl_has_twins(job->table, job->pair)) doubt_twins(job, b);
    deliver(job, work, b);
}

/* Start the states of a block. If all go one way, they go at once. */
static void dispatch(const task *job, lane_set refused, lane_set cold, chunk *work, block *b) {
    const routes next = start_block(job, cold, b);
    const lane_set all = all_states(b), wet = next.wet & all & ~refused;
    const lane_set beyond = next.beyond & all & ~refused & ~wet;
    const lane_set dry = all & ~(refused | wet | beyond);
    if (!job->is_native)
        for (lane_set warm = ~cold & all; warm;) work->hops[work->states[take_lane(&warm)]] = WARM;
    /* The sheets hand on a few wet states for less than it costs to sort them out. */
    const int are_few_wet = job->is_native && !refused && count_lanes(wet) <= FEW_LANES;
    if (wet == all) run_stage(job, TO_BAND, work, b);
    else if (dry == all || are_few_wet) run_stage(job, TO_SHEETS, work, b);
    else {
        enqueue_all(job, work, TO_BAND, wet, b);
        enqueue_all(job, work, TO_EDGES, beyond, b);
        enqueue_all(job, work, TO_SHEETS, dry, b);
    }
}

static void solve_one(const task *job, chunk *work, size_t state) {
    const rgl_batch *batch = work->batch;
    const size_t i = work->start + state;
    const int status = rgl_solve(job->request, batch->first[i], batch->second[i], NULL,
                                 batch->values + i, batch->warm ? batch->warm + 2 * i : NULL);
    record_status(work, state, status);
}

static void empty_queues(const task *job, chunk *work, block *b) {
    for (int stage = TO_SEEDS; stage < TO_SOLVE;) {
        if (!waiting_for(work, stage)) {
            stage++;
            continue;
        }
        while (waiting_for(work, stage)) {
            dequeue(job, work, stage, b);
            if (stage == TO_SEEDS) dispatch(job, 0, all_lanes(b), work, b);
            else run_stage(job, stage, work, b);
        }
        stage = TO_SEEDS;
    }
    while (waiting_for(work, TO_SOLVE)) solve_one(job, work, next_waiting(work, TO_SOLVE));
}

int RGL_BATCH(const rgl_request *request, const rgl_batch *batch) {
    const task job = plan_task(request);
    chunk work;
    block b;
    memset(b.flags, 0, sizeof b.flags);
    work.batch = batch, work.worst = RGL_OK;
    for (size_t start = 0; start < batch->size; start += CHUNK) {
        const int size = batch->size - start < CHUNK ? (int)(batch->size - start) : CHUNK;
        begin_chunk(&work, start, size);
        for (int first = 0; first < size; first += BLOCK) {
            lane_set cold;
            const lane_set refused = load_block(&job, &work, first, size - first, &cold, &b);
            if (refused != all_states(&b)) dispatch(&job, refused, cold, &work, &b);
        }
        empty_queues(&job, &work, &b);
    }
    return work.worst;
}
