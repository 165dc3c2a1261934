/* A block of states, and the work that it is part of. A part of rgl_batch.h. */

#ifndef BLOCK
#define BLOCK 64
#endif

/* What a request needs beyond p, T, v and h. */
typedef struct {
    int second, entropy, surfaces, transport, quality;
} needs;

typedef struct {
    const rgl_request *request;
    const rgl_table *table;
    int pair, is_native; /* the pair is the mesh's own */
    int inner;           /* rgl_inner_input */
    int starts_warm;     /* if the caller has a warm start */
    needs need;
    double last_step; /* the tolerance of an inversion */
    double low[2], high[2]; /* the inputs' limits */
} task;

/* A stage leaves each state with a status, or with the stage that is to take it next. */
enum { TO_SEEDS = 32, TO_SHEETS, TO_BAND, TO_EDGES, TO_SOLVE, STAGES_END };

typedef uint64_t lane_set; /* one bit for each state of a block */

/* LANES states in a row are a *group*. The last group is filled up with the block's first state. */
typedef struct {
    core cores[BLOCK / LANES];
    double first[BLOCK], second[BLOCK]; /* the inputs, within their limits */
    double x[BLOCK], y[BLOCK];
    double quality[BLOCK];
    /* Each state's cell: */
    double start_x[BLOCK], start_y[BLOCK], per_x[BLOCK], per_y[BLOCK];
    double log_weight[BLOCK], log_x[BLOCK];
    const double *cells[BLOCK];
    int32_t cell_numbers[BLOCK];
    unsigned char flags[BLOCK];

    signed char outcomes[BLOCK]; /* only where `marked`; the others are RGL_OK */
    lane_set marked;
    lane_set unanswered; /* those of them that are handed on */
    lane_set off_axes;   /* the inputs are x and y, and one was beyond its axis */
    lane_set moved;      /* an input was beyond its limits */
    int size, has_two_phases;
} block;

RGL_INLINE int size_of(const block *b) { return BLOCK == 1 ? 1 : b->size; }
RGL_INLINE int groups_of(const block *b) { return (size_of(b) + LANES - 1) / LANES; }
RGL_INLINE lane_set all_states(const block *b) { return ~(lane_set)0 >> (64 - size_of(b)); }
RGL_INLINE lane_set all_lanes(const block *b) { return ~(lane_set)0 >> (64 - groups_of(b) * LANES); }

/* `k` is the first lane of each group in turn. */
#define FOR_GROUPS(k, b) for (int k = 0, end_ = size_of(b); k < end_; k += LANES)

/* The same for the groups that have one of these lanes. */
#define FOR_GROUPS_WITH(k, lanes, b) FOR_GROUPS(k, b) if (lanes_at(lanes, k))

RGL_INLINE core *core_at(block *b, int k) { return &b->cores[(unsigned)k / LANES]; }
RGL_INLINE unsigned lanes_at(lane_set lanes, int k) {
    return BLOCK == 1 ? lanes != 0 : (unsigned)(lanes >> k) & ALL_LANES;
}
RGL_INLINE lane_set from_group(unsigned lanes, int k) { return (lane_set)(lanes & ALL_LANES) << k; }
RGL_INLINE int has_lane(lane_set lanes, int k) { return (int)(lanes >> k & 1); }

/* These lanes, and the others of their groups. */
RGL_INLINE lane_set whole_groups(lane_set lanes, const block *b) {
    FOR_GROUPS(k, b) lanes |= from_group(lanes_at(lanes, k) ? ALL_LANES : 0, k);
    return lanes;
}

/* Lane k's number in a vec of its group. */
RGL_INLINE double *lane_of(vec *values, int k) { return (double *)values + (unsigned)k % LANES; }

/* The set must have one. */
RGL_INLINE int lowest_lane(lane_set lanes) {
    int k = 0;
#ifdef RGL_EXTENSIONS
    if (BLOCK > 1) k = __builtin_ctzll(lanes);
#else
    while (!has_lane(lanes, k)) k++;
#endif
    return k;
}

/* Remove the lowest lane from a set, and return it. */
RGL_INLINE int take_lane(lane_set *lanes) {
    const int k = lowest_lane(*lanes);
    *lanes = BLOCK == 1 ? 0 : *lanes & (*lanes - 1);
    return k;
}

RGL_INLINE void set_outcome(block *b, int k, int outcome) {
    b->outcomes[k] = (signed char)outcome;
    b->marked |= (lane_set)(outcome != RGL_OK) << k;
    b->unanswered |= (lane_set)(outcome >= TO_SEEDS) << k;
}

RGL_INLINE void set_outcomes(block *b, lane_set lanes, int outcome) {
    while (lanes) set_outcome(b, take_lane(&lanes), outcome);
}

RGL_INLINE const double *given_input(const block *b, int which) {
    return which ? b->second : b->first;
}
