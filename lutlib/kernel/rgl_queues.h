/* The queues in which states wait for a stage. A part of rgl_batch.h. */

/* The queues are emptied after each *chunk* of the batch. lutlib/lookup/threads.py divides a batch
 * at multiples of it. */
#define CHUNK (BLOCK == 1 ? 1 : 16 * BLOCK)
#define MOST_HOPS 5 /* a state that is handed on more often goes to rgl_solve */
#define WARM 0x80   /* in place of the hops: its guess is the caller's, and may be far off */

/* A state is named by its place in the chunk. */
typedef struct {
    const rgl_batch *batch;
    size_t start;
    int worst;
    double x[CHUNK], y[CHUNK];              /* how far each waiting state has got */
    double last_x[CHUNK], last_move[CHUNK]; /* only for TO_EDGES_AGAIN */
    unsigned char hops[CHUNK];
    uint16_t queues[STAGES_END - TO_SEEDS][CHUNK + 4]; /* see append_in_a_row */
    int lengths[STAGES_END - TO_SEEDS];
    uint16_t states[BLOCK]; /* those of the present block */
    int are_in_a_row;
    int are_all_places; /* the inputs are the mesh's own, and so far all inside limits and axes */
} chunk;

RGL_INLINE void begin_chunk(chunk *work, size_t start, int size) {
    work->start = start, work->are_all_places = 1;
    memset(work->batch->status + start, RGL_OK, (size_t)size);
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
    for (int n = 0; n < job->request->count; n++)
        batch->values[(size_t)n * job->request->stride + i] = NAN;
    if (batch->warm) batch->warm[2 * i] = batch->warm[2 * i + 1] = 0;
    record_status(work, state, status);
}

/* Append the states of these lanes, where lane 0 has the state `first`. It takes four lanes at a
 * time and no branch, and may write four places from the end that it returns. */
RGL_INLINE uint16_t *append_in_a_row(uint16_t *queue, uint64_t first, lane_set lanes) {
    static const uint16_t lanes_of[16][4] = {
        {0}, {0},    {1},    {0, 1},    {2},    {0, 2},    {1, 2},    {0, 1, 2},
        {3}, {0, 3}, {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const unsigned char count_of[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const uint64_t each = 0x0001000100010001u;
    RGL_UNROLL for (int k = 0; k < BLOCK; k += 4) {
        const size_t four = lanes >> k & 15;
        uint64_t states;
        memcpy(&states, lanes_of[four], sizeof states);
        states += (first + (uint64_t)k) * each;
        memcpy(queue, &states, sizeof states);
        queue += count_of[four];
    }
    return queue;
}

RGL_INLINE void enqueue_all(const task *job, chunk *work, int stage, lane_set lanes,
                            const block *b) {
    uint16_t *queue = work->queues[stage - TO_SEEDS] + work->lengths[stage - TO_SEEDS];
    if (!job->is_native)
        for (lane_set each = lanes; each;) {
            const int k = take_lane(&each);
            work->x[work->states[k]] = b->x[k], work->y[work->states[k]] = b->y[k];
        }
    if (work->are_in_a_row && BLOCK > 1 && count_lanes(lanes) > FEW_LANES) {
        queue = append_in_a_row(queue, work->states[0], lanes);
    } else {
        while (lanes) *queue++ = work->states[take_lane(&lanes)];
    }
    work->lengths[stage - TO_SEEDS] = (int)(queue - work->queues[stage - TO_SEEDS]);
}

static void hand_on(const task *job, chunk *work, int stage, const block *b, int k) {
    const size_t state = work->states[k];
    unsigned char *hops = &work->hops[state];
    if (stage == TO_EDGES_AGAIN)
        work->last_x[state] = b->last_x[k], work->last_move[state] = b->last_move[k];
    else if (*hops == WARM) stage = TO_SEEDS, *hops = 0;
    else if (++*hops > MOST_HOPS) stage = TO_SOLVE;
    enqueue_all(job, work, stage, (lane_set)1 << k, b);
}
