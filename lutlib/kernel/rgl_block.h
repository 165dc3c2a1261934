/* A block of states, and the work that it is part of. A part of rgl_batch.h. */

#ifndef BLOCK
#define BLOCK 64
#endif
#define FEW_LANES (BLOCK / 8) /* so few are dealt with sooner one by one than in groups */

/* What a request needs beyond p, T, v and h. */
typedef struct {
    int second, entropy, transport, conductivity, quality, void_fraction;
} needs;

typedef struct {
    const rgl_request *request;
    const rgl_table *table;
    int pair, is_native; /* the pair is the mesh's own */
    int inner;           /* rgl_inner_input */
    int starts_warm;     /* if the caller has a warm start */
    needs need;
    double last_step;       /* the tolerance of an inversion */
    double low[2], high[2]; /* the inputs' limits */
} task;

static task plan_task(const rgl_request *request) {
    const rgl_data_1 *data = &request->table->data;
    task job = {.request = request, .table = request->table, .pair = request->pair};
    job.is_native = job.pair == data->mesh, job.inner = rgl_inner_input(data->mesh, job.pair);
    uint64_t wanted = 0;
    for (int n = 0; n < request->count; n++) /* those of variables need none of this */
        if (request->properties[n] < RGL_PROPERTY_COUNT) wanted |= RGL_ONLY(request->properties[n]);
    job.need.entropy = (wanted & RGL_WITH_ENTROPY) != 0;
    job.need.void_fraction = (wanted & RGL_ONLY(RGL_VOID_FRACTION)) != 0;
    job.need.quality = wanted & RGL_ONLY(RGL_QUALITY) || job.need.void_fraction;
    job.need.second = (wanted & RGL_WITH_SECOND_ORDER) != 0;
    job.need.conductivity = (wanted & RGL_WITH_CONDUCTIVITY) != 0;
    job.need.transport = (wanted & RGL_WITH_TRANSPORT) != 0;
    /* At a pure liquid's side, the table's error may give an isotherm two states with one rho or s.
     * The seeds lead past the dome, which decides. */
    const int is_ambiguous = rgl_is_on_isotherm(job.pair) && data->band_segments;
    job.starts_warm = !job.is_native && !rgl_gives_quality(job.pair) && !is_ambiguous;
    job.last_step = job.need.second ? RGL_LAST_STEP_FOR_DERIVATIVES : RGL_LAST_STEP;
    for (int k = 0; k < 2; k++)
        rgl_limits_of(data, rgl_input(job.pair, k), &job.low[k], &job.high[k]);
    return job;
}

/* A stage leaves each state with a status, or with the stage that is to take it next. */
enum { TO_SEEDS = 32, TO_SHEETS, TO_BAND, TO_EDGES, TO_EDGES_AGAIN, TO_SOLVE, STAGES_END };

typedef uint64_t lane_set; /* one bit for each state of a block */

/* LANES states in a row are a *group*. The last group is filled up with the block's first state. */
typedef struct {
    core cores[BLOCK / LANES];
    double first[BLOCK], second[BLOCK]; /* the inputs, within their limits */
    double x[BLOCK], y[BLOCK];
    double quality[BLOCK], void_fraction[BLOCK], viscosity[BLOCK], conductivity[BLOCK];
    double last_x[BLOCK], last_move[BLOCK]; /* its previous step along an edge, or NaN */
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
RGL_INLINE lane_set all_lanes(const block *b) {
    return ~(lane_set)0 >> (64 - groups_of(b) * LANES);
}

/* `k` is the first lane of each group in turn. */
#define FOR_GROUPS(k, b) for (int k = 0, end_ = size_of(b); k < end_; k += LANES)

/* The same for the groups that have one of these lanes. */
#define FOR_GROUPS_WITH(k, lanes, b)                                                               \
    for (int k = next_group(lanes, 0), end_ = size_of(b); k < end_;                                \
         k = next_group(lanes, k + LANES))

/* `n` is every lane of those groups in turn. */
#define FOR_LANES_WITH(n, lanes, b)                                                                \
    FOR_GROUPS_WITH(group_, lanes, b) RGL_UNROLL for (int n = group_; n < group_ + LANES; n++)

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
    while (BLOCK > 1 && !has_lane(lanes, k)) k++;
#endif
    return k;
}

/* The first group from lane k on that has one of these lanes, or else BLOCK. */
RGL_INLINE int next_group(lane_set lanes, int k) {
    if (BLOCK == 1) return k || !lanes;
    if (lanes == ~(lane_set)0 || k >= BLOCK) return k;
    return lanes >> k ? (k + lowest_lane(lanes >> k)) & -LANES : BLOCK;
}

/* Remove the lowest lane from a set, and return it. */
RGL_INLINE int take_lane(lane_set *lanes) {
    const int k = lowest_lane(*lanes);
    *lanes = BLOCK == 1 ? 0 : *lanes & (*lanes - 1);
    return k;
}

/* The lanes whose byte has one of these bits, which must not include the highest. */
RGL_INLINE lane_set with_bits(const unsigned char bytes[BLOCK], unsigned bits) {
#if BLOCK == 1
    return (bytes[0] & bits) != 0;
#else
    const uint64_t each_byte = 0x0101010101010101u, first_byte_lowest = 1;
    /* A product with this gathers the lowest bit of each byte, in the order of the addresses. */
    const uint64_t gather =
        *(const char *)&first_byte_lowest ? 0x0102040810204080u : 0x8040201008040201u;
    uint64_t eights[BLOCK / 8], any = 0;
    memcpy(eights, bytes, sizeof eights);
    RGL_UNROLL for (int n = 0; n < BLOCK / 8; n++) any |= eights[n];
    if (!(any & bits * each_byte)) return 0;
    lane_set lanes = 0;
    RGL_UNROLL for (int n = 0; n < BLOCK / 8; n++) {
        const uint64_t ones = ((eights[n] & bits * each_byte) + 0x7f * each_byte) >> 7 & each_byte;
        lanes |= (ones * gather >> 56) << 8 * n;
    }
    return lanes;
#endif
}

RGL_INLINE int count_lanes(lane_set lanes) {
    const lane_set pairs = lanes - (lanes >> 1 & 0x5555555555555555u);
    const lane_set fours = (pairs & 0x3333333333333333u) + (pairs >> 2 & 0x3333333333333333u);
    return (int)(((fours + (fours >> 4)) & 0x0f0f0f0f0f0f0f0fu) * 0x0101010101010101u >> 56);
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

/* Viscosity and conductivity must have been computed. */
static void compute_transport_ratio(int property, block *b, double *out) {
    FOR_GROUPS(k, b)
        v_store(out + k, transport_ratio(property, core_at(b, k), v_load(b->viscosity + k),
                                         v_load(b->conductivity + k)));
}

/* Copy two numbers of each state, moved within their limits. Returns the lanes that moved. */
RGL_INLINE lane_set limit_pairs(const block *b, const double *first, const double *second,
                                const double low[2], const double high[2], double *held_first,
                                double *held_second) {
    const double limits[] = {low[0], high[0], low[1], high[1]}; /* a copy stays in registers */
    vec_mask any = v_mask(0);
    lane_set moved = 0;
    FOR_GROUPS(k, b) {
        const vec given[] = {v_load(first + k), v_load(second + k)};
        const vec held[] = {v_clamp(given[0], limits[0], limits[1]),
                            v_clamp(given[1], limits[2], limits[3])};
        v_store(held_first + k, held[0]), v_store(held_second + k, held[1]);
        any |= v_differs(given[0], held[0]) | v_differs(given[1], held[1]);
    }
    if (!v_lanes(any)) return 0;
    FOR_GROUPS(k, b) {
        const vec_mask differs = v_differs(v_load(first + k), v_load(held_first + k)) |
                                 v_differs(v_load(second + k), v_load(held_second + k));
        moved |= from_group(v_lanes(differs), k);
    }
    return moved;
}
