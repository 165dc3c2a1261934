/* Empty a block into the caller's arrays, and into the queues. A part of rgl_batch.h. */

/* The reverse of `gather`. */
RGL_INLINE void scatter(const chunk *work, const block *b, const double *from, double *to) {
    RGL_UNROLL for (int k = 0, size = size_of(b); k < size; k++)
        memcpy(to + work->states[k], from + k, sizeof *to);
}

/* Write the values of every lane of a block, as if all had an answer. */
RGL_INLINE void write_block(const task *job, const chunk *work, lane_set clamped, block *b) {
    const rgl_request *request = job->request;
    const rgl_batch *batch = work->batch;
    const uint16_t *states = work->states;
    const int size = size_of(b), directly = work->are_in_a_row && size % LANES == 0;
    if (job->need.transport && !b->has_two_phases) compute_transport(job, b);
    for (int n = 0; n < request->count; n++) {
        double *column = batch->values + (size_t)n * request->stride + work->start, buffer[BLOCK];
        write_property(job, request->properties[n], clamped, b,
                       directly ? column + states[0] : buffer);
        if (!directly) scatter(work, b, buffer, column);
    }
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
