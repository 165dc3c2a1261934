/* rgl_interval_of for the states of a block. A part of rgl_batch.h. */

enum { EVENLY, BY_LOGARITHM }; /* how an axis was indexed */

#define INTERVAL_END (1.0 - 1e-15) /* as a share of its width: from there on, the next may hold */

RGL_INLINE void find_interval(const rgl_axis *axis, const int binned, double value, int32_t *index,
                              double *start, double *inverse_width) {
    const size_t bin = binned == BY_LOGARITHM ? rgl_x_bin(axis, value) : rgl_y_bin(axis, value);
    const size_t i = rgl_interval_of(axis, bin, value);
    *index = (int32_t)i, *start = axis->intervals[i].start;
    *inverse_width = axis->intervals[i].inverse_width;
}

/* The intervals of the groups with these lanes. Each value must lie within the axis.
 *
 * A value nearly always lies in the first interval of its bin, or in the next. Each step towards
 * those is a loop of its own, so that no load waits for a store just before it. */
RGL_INLINE void find_intervals(const rgl_axis *original, const int binned, const double *values,
                               lane_set lanes, const block *b, int32_t *index, double *start,
                               double *inverse_width) {
    const rgl_axis axis = *original; /* a copy stays in registers */
    if (LANES == 1) {
        FOR_GROUPS_WITH(k, lanes, b)
            find_interval(&axis, binned, values[k], index + k, start + k, inverse_width + k);
        return;
    }
    int32_t bins[BLOCK], in_next[BLOCK];
    FOR_GROUPS_WITH(k, lanes, b) {
        const vec value = v_load(values + k);
        const vec_bits bits = (v_bits(value) - axis.low_bits) >> axis.shift;
        v_store_ints(bins + k, binned == BY_LOGARITHM ? v_from_bits(bits | RGL_TWO_TO_52) - 0x1p52
                                                      : (value - axis.low) * axis.bins_per_unit);
    }
    volatile int32_t *one_by_one = index; /* else gcc packs them into vectors, at a higher cost */
    FOR_LANES_WITH(n, lanes, b) one_by_one[n] = axis.bins[bins[n]];
    vec_mask any_beyond = v_mask(0);
    FOR_GROUPS_WITH(k, lanes, b) {
        const double *two_intervals[LANES];
        vec two[4], value = v_load(values + k);
        RGL_UNROLL for (int n = 0; n < LANES; n++) {
            two_intervals[n] = &axis.intervals[index[k + n]].start;
        }
        v_gather4(two_intervals, 0, two);
        const vec_mask in_first = v_less(value, two[2]);
        const vec from = v_select(in_first, two[0], two[2]);
        const vec per = v_select(in_first, two[1], two[3]);
        v_store(start + k, from), v_store(inverse_width + k, per);
        v_store_ints(in_next + k, v_select(in_first, v_all(0.0), v_all(1.0)));
        any_beyond |= v_less(v_all(INTERVAL_END), (value - from) * per);
    }
    FOR_LANES_WITH(n, lanes, b) index[n] += in_next[n];
    if (!v_lanes(any_beyond)) return;
    lane_set beyond = 0;
    FOR_GROUPS_WITH(k, lanes, b) { /* the last interval includes its end */
        const vec value = v_load(values + k);
        const vec end =
            v_if_less(value, v_all(axis.high), v_all(INTERVAL_END), v_all(2 - INTERVAL_END));
        beyond |= from_group(
            v_lanes(v_less(end, (value - v_load(start + k)) * v_load(inverse_width + k))), k);
    }
    while (beyond) {
        const int k = take_lane(&beyond);
        find_interval(&axis, binned, values[k], index + k, start + k, inverse_width + k);
    }
}
