/* Fill a block from the caller's arrays, or from a queue. A part of rgl_batch.h. */

/* The numbers of a group of the present block, out of an array for the chunk. */
RGL_INLINE vec gather_group(const chunk *work, int k, const double *from) {
    double group[LANES];
    RGL_UNROLL for (int n = 0; n < LANES; n++) group[n] = from[work->states[k + n]];
    return v_pack(group);
}

RGL_INLINE void gather(const chunk *work, const block *b, const double *from, double *to) {
    FOR_GROUPS(k, b) v_store(to + k, gather_group(work, k, from));
}

/* Take the mesh's own inputs as they are. Returns whether all lie inside their limits and axes. */
RGL_INLINE int take_as_places(const task *job, const double *first, const double *second,
                              block *b) {
    const rgl_table *table = job->table;
    const vec x_low = v_all(greater(job->low[0], table->x.low));
    const vec x_high = v_all(lesser(job->high[0], table->x.high));
    const vec y_low = v_all(greater(job->low[1], table->y.low));
    const vec y_high = v_all(lesser(job->high[1], table->y.high));
    vec_mask inside = v_mask(ALL_LANES);
    FOR_GROUPS(k, b) {
        vec x = v_load(first + k), y = v_load(second + k);
        inside &= v_less(x_low, x) & v_less(x, x_high) & v_less(y_low, y) & v_less(y, y_high);
        /* Of a plain copy, gcc would make four slow string instructions. */
        x = v_select(inside, x, v_all(0.0)), y = v_select(inside, y, v_all(0.0));
        v_store(b->first + k, x), v_store(b->second + k, y);
        v_store(b->x + k, x), v_store(b->y + k, y);
    }
    return v_lanes(inside) == ALL_LANES;
}

/* Read the inputs of work->states. The mesh's own also become x and y. */
RGL_INLINE void read_inputs(const task *job, chunk *work, block *b) {
    const double *first = work->batch->first + work->start;
    const double *second = work->batch->second + work->start;
    double gathered[2][BLOCK];
    if (work->are_in_a_row && size_of(b) % LANES == 0) {
        first += work->states[0], second += work->states[0];
    } else {
        gather(work, b, first, gathered[0]), gather(work, b, second, gathered[1]);
        first = gathered[0], second = gathered[1];
    }
    b->moved = b->off_axes = 0;
    if (job->is_native && take_as_places(job, first, second, b)) return;
    work->are_all_places = 0;
    b->moved =
        limit_pairs(b, first, second, job->low, job->high, b->first, b->second) & all_states(b);
    if (job->is_native) place_inputs(job->table, b);
}

/* The same for states that have passed take_as_places before. */
RGL_INLINE void read_places(const chunk *work, block *b) {
    const double *first = work->batch->first + work->start;
    const double *second = work->batch->second + work->start;
    FOR_GROUPS(k, b) {
        const vec x = gather_group(work, k, first), y = gather_group(work, k, second);
        v_store(b->first + k, x), v_store(b->second + k, y);
        v_store(b->x + k, x), v_store(b->y + k, y);
    }
    b->moved = b->off_axes = 0;
}

RGL_INLINE void fill_last_group(chunk *work, const block *b) {
    for (int k = size_of(b); k < groups_of(b) * LANES; k++) work->states[k] = work->states[0];
}

/* Make a block of the states that wait for a stage. */
static void dequeue(const task *job, chunk *work, int stage, block *b) {
    int *length = &work->lengths[stage - TO_SEEDS];
    b->size = *length < BLOCK ? *length : BLOCK;
    *length -= size_of(b);
    memcpy(work->states, work->queues[stage - TO_SEEDS] + *length,
           (size_t)size_of(b) * sizeof *work->states);
    fill_last_group(work, b);
    work->are_in_a_row = BLOCK == 1;
    if (work->are_all_places) read_places(work, b);
    else read_inputs(job, work, b);
    if (job->is_native) return;
    gather(work, b, work->x, b->x), gather(work, b, work->y, b->y);
    if (stage == TO_EDGES_AGAIN)
        gather(work, b, work->last_x, b->last_x), gather(work, b, work->last_move, b->last_move);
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
        if (!isfinite(first) || !isfinite(second))
            refuse(job, work, work->states[k], RGL_INVALID_INPUT);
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
static lane_set load_block(const task *job, chunk *work, int first, int left, lane_set *cold,
                           block *b) {
    const rgl_batch *batch = work->batch;
    const size_t start = work->start + (size_t)first;
    b->size = left < BLOCK ? left : BLOCK;
    for (int k = 0; k < BLOCK; k++) work->states[k] = (uint16_t)(first + k);
    fill_last_group(work, b);
    work->are_in_a_row = 1;
    read_inputs(job, work, b);
    if (BLOCK > 1 && batch->size - start >= 2 * BLOCK)
        prefetch_block(job->request, batch, start + BLOCK);
    *cold = all_lanes(b);
    if (batch->warm && job->starts_warm) *cold = read_warm_starts(job, work, b);
    else if (!job->is_native)
        FOR_GROUPS(k, b) v_store(b->x + k, v_all(0.0)), v_store(b->y + k, v_all(0.0));
    return b->moved ? screen_inputs(job, work, b) : 0;
}
