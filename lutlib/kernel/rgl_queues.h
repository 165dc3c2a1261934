/* Move states between the caller's arrays, the blocks, and the queues of the stages.
 * A part of rgl_batch.h. */

/* The queues are emptied after each *chunk* of the batch. lutlib/lookup/threads.py divides a batch
 * at multiples of it. */
#define CHUNK (BLOCK == 1 ? 1 : 8 * BLOCK)
#define MOST_HOPS 5 /* a state that is handed on more often goes to rgl_solve */
#define WARM 0x80   /* in place of the hops: its guess is the caller's, and may be far off */

/* A state is named by its place in the chunk. */
typedef struct {
    const rgl_batch *batch;
    size_t start;
    int worst;
    double x[CHUNK], y[CHUNK]; /* how far each waiting state has got */
    unsigned char hops[CHUNK];
    uint16_t queues[STAGES_END - TO_SEEDS][CHUNK];
    int lengths[STAGES_END - TO_SEEDS];
    uint16_t states[BLOCK]; /* those of the present block */
    int are_in_a_row;
} chunk;

RGL_INLINE void begin_chunk(chunk *work, size_t start) {
    work->start = start;
    memset(work->hops, 0, sizeof work->hops), memset(work->lengths, 0, sizeof work->lengths);
}

RGL_INLINE int waiting_for(const chunk *work, int stage) { return work->lengths[stage - TO_SEEDS]; }

RGL_INLINE size_t next_waiting(chunk *work, int stage) {
    return work->queues[stage - TO_SEEDS][--work->lengths[stage - TO_SEEDS]];
}

RGL_INLINE void record_status(chunk *work, size_t state, int status) {
    work->batch->status[work->start + state] = (signed char)status;
    work->worst = status > work->worst ? status : work->worst;
}

static void refuse(const task *job, chunk *work, size_t state, int status) {
    const rgl_batch *batch = work->batch;
    const size_t i = work->start + state;
    for (int n = 0; n < job->request->count; n++) batch->values[(size_t)n * job->request->stride + i] = NAN;
    if (batch->warm) batch->warm[2 * i] = batch->warm[2 * i + 1] = 0;
    record_status(work, state, status);
}

RGL_INLINE void enqueue_all(const task *job, chunk *work, int stage, lane_set lanes, const block *b) {
    uint16_t *queue = work->queues[stage - TO_SEEDS];
    int length = work->lengths[stage - TO_SEEDS];
    const int has_guess = !job->is_native;
    while (lanes) {
        const int k = take_lane(&lanes);
        const uint16_t state = queue[length++] = work->states[k];
        if (has_guess) work->x[state] = b->x[k], work->y[state] = b->y[k];
    }
    work->lengths[stage - TO_SEEDS] = length;
}

static void hand_on(const task *job, chunk *work, int stage, const block *b, int k) {
    unsigned char *hops = &work->hops[work->states[k]];
    if (*hops == WARM) stage = TO_SEEDS, *hops = 0;
    else if (++*hops > MOST_HOPS) stage = TO_SOLVE;
    enqueue_all(job, work, stage, (lane_set)1 << k, b);
}

/* Store a group's inputs, moved within their limits, and note the lanes that this changes. */
RGL_INLINE lane_set limit_inputs(const task *job, block *b, int k, vec first, vec second) {
    const vec held[2] = {v_clamp(first, job->low[0], job->high[0]), v_clamp(second, job->low[1], job->high[1])};
    v_store(b->first + k, held[0]), v_store(b->second + k, held[1]);
    return from_group(~v_at_most(v_abs(first - held[0]) + v_abs(second - held[1]), v_all(0.0)), k);
}

/* Read the inputs of work->states. */
RGL_INLINE void read_inputs(const task *job, const chunk *work, block *b) {
    const double *first = work->batch->first + work->start, *second = work->batch->second + work->start;
    const task limits = *job; /* a copy stays in registers */
    lane_set moved = 0;
    if (work->are_in_a_row && size_of(b) % LANES == 0) {
        first += work->states[0], second += work->states[0];
    } else {
        for (int k = 0; k < groups_of(b) * LANES; k++)
            b->first[k] = first[work->states[k]], b->second[k] = second[work->states[k]];
        first = b->first, second = b->second;
    }
    FOR_GROUPS(k, b) moved |= limit_inputs(&limits, b, k, v_load(first + k), v_load(second + k));
    b->moved = moved & all_states(b);
}

RGL_INLINE void fill_last_group(chunk *work, const block *b) {
    for (int k = size_of(b); k < groups_of(b) * LANES; k++) work->states[k] = work->states[0];
}

/* Make a block of the states that wait for a stage. */
static void dequeue(const task *job, chunk *work, int stage, block *b) {
    int *length = &work->lengths[stage - TO_SEEDS];
    b->size = *length < BLOCK ? *length : BLOCK;
    *length -= size_of(b);
    memcpy(work->states, work->queues[stage - TO_SEEDS] + *length, (size_t)size_of(b) * sizeof *work->states);
    fill_last_group(work, b);
    work->are_in_a_row = BLOCK == 1;
    read_inputs(job, work, b);
    if (job->is_native) {
        place_inputs(job->table, b);
        return;
    }
    for (int k = 0; k < groups_of(b) * LANES; k++)
        b->x[k] = work->x[work->states[k]], b->y[k] = work->y[work->states[k]];
    FOR_GROUPS(k, b) place(job->table, b, k, v_load(b->x + k), v_load(b->y + k));
}

/* The processor's own prefetcher loses track of so many streams that advance in bursts. */
RGL_INLINE void prefetch_block(const rgl_request *request, const rgl_batch *batch, size_t start) {
    for (size_t i = start; i < start + BLOCK; i += 8) {
        RGL_PREFETCH(batch->first + i), RGL_PREFETCH(batch->second + i);
        if (batch->warm) RGL_PREFETCH(batch->warm + 2 * i), RGL_PREFETCH(batch->warm + 2 * i + 8);
        for (int n = 0; n < request->count; n++)
            RGL_PREFETCH(batch->values + (size_t)n * request->stride + i);
    }
}

/* Deal with the states that have an input beyond its limits, unless they are to be clamped. Returns
 * their lanes. */
static lane_set screen_inputs(const task *job, chunk *work, block *b) {
    const rgl_batch *batch = work->batch;
    lane_set refused = 0;
    for (lane_set lanes = b->moved; lanes;) {
        const int k = take_lane(&lanes);
        const double first = batch->first[work->start + work->states[k]];
        const double second = batch->second[work->start + work->states[k]];
        if (!isfinite(first) || !isfinite(second)) refuse(job, work, work->states[k], RGL_INVALID_INPUT);
        else if (!rgl_is_moved(first, b->first[k]) && !rgl_is_moved(second, b->second[k]))
            enqueue_all(job, work, TO_SOLVE, (lane_set)1 << k, b);
        else if (job->request->options & RGL_CLAMP) continue;
        else refuse(job, work, work->states[k], RGL_OUT_OF_RANGE);
        refused |= (lane_set)1 << k;
    }
    return refused;
}

/* Read the warm starts, and return the lanes that have none. */
RGL_INLINE lane_set read_warm_starts(const task *job, const chunk *work, block *b) {
    const double *warm = work->batch->warm + 2 * work->start;
    lane_set cold = 0;
    for (int k = 0; k < groups_of(b) * LANES; k++)
        b->x[k] = warm[2 * work->states[k]], b->y[k] = warm[2 * work->states[k] + 1];
    FOR_GROUPS(k, b) {
        const vec x = v_clamp(v_load(b->x + k), 0, 1e300);
        v_store(b->x + k, x);
        cold |= from_group(~v_at_most(v_all(job->table->x.low), x), k);
    }
    return cold;
}

/* Make a block of the chunk's states from `first` on, of which so many are `left`. Returns the
 * lanes that need no stage. `cold` receives those without a warm start. */
static lane_set load_block(const task *job, chunk *work, int first, int left, lane_set *cold, block *b) {
    const rgl_batch *batch = work->batch;
    const size_t start = work->start + (size_t)first;
    b->size = left < BLOCK ? left : BLOCK;
    for (int k = 0; k < BLOCK; k++) work->states[k] = (uint16_t)(first + k);
    fill_last_group(work, b);
    work->are_in_a_row = 1;
    read_inputs(job, work, b);
    if (BLOCK > 1 && batch->size - start >= 2 * BLOCK) prefetch_block(job->request, batch, start + BLOCK);
    *cold = all_lanes(b);
    if (batch->warm && job->starts_warm) *cold = read_warm_starts(job, work, b);
    else if (!job->is_native) FOR_GROUPS(k, b) v_store(b->x + k, v_all(0.0)), v_store(b->y + k, v_all(0.0));
    return b->moved ? screen_inputs(job, work, b) : 0;
}

/* Write every lane of a block as if it had the status RGL_OK. */
RGL_INLINE void write_block(const task *job, const chunk *work, lane_set clamped, block *b) {
    const rgl_request *request = job->request;
    const rgl_batch *batch = work->batch;
    const uint16_t *states = work->states;
    const int size = size_of(b), directly = work->are_in_a_row && size % LANES == 0;
    for (int n = 0; n < request->count; n++) {
        double *column = batch->values + (size_t)n * request->stride + work->start, buffer[BLOCK];
        write_property(job, request->properties[n], clamped, b, directly ? column + states[0] : buffer);
        if (!directly) RGL_UNROLL for (int k = 0; k < size; k++) column[states[k]] = buffer[k];
    }
    signed char *status = batch->status + work->start;
    if (work->are_in_a_row) memset(status + states[0], RGL_OK, (size_t)size);
    else for (int k = 0; k < size; k++) status[states[k]] = RGL_OK;
    for (int k = 0; batch->warm && k < size; k++) {
        double *warm = batch->warm + 2 * (work->start + states[k]);
        warm[0] = b->x[k], warm[1] = b->y[k];
    }
}

/* Write the answers of a stage, and hand its other states on. */
static void deliver(const task *job, chunk *work, block *b) {
    lane_set clamped = 0, without_values = b->unanswered;
    for (lane_set lanes = (b->marked | b->moved) & ~b->unanswered; lanes;) {
        const int k = take_lane(&lanes), status = has_lane(b->marked, k) ? b->outcomes[k] : RGL_OK;
        if (status >= RGL_OUT_OF_RANGE) without_values |= (lane_set)1 << k;
        else if (status == RGL_CLAMPED || has_lane(b->moved, k))
            set_outcome(b, k, RGL_CLAMPED), clamped |= (lane_set)1 << k;
    }
    if (without_values != all_states(b)) write_block(job, work, clamped, b);
    for (lane_set lanes = b->marked; lanes;) {
        const int k = take_lane(&lanes), outcome = b->outcomes[k];
        if (outcome >= TO_SEEDS) hand_on(job, work, outcome, b, k);
        else if (outcome >= RGL_OUT_OF_RANGE) refuse(job, work, work->states[k], outcome);
        else record_status(work, work->states[k], outcome);
    }
}
