/* Read the outline for the states of a block: the range, the sides of the band, and on which side a
 * state lies. A part of rgl_batch.h. */

/* Where each state lies in the outline. */
typedef struct {
    const rgl_piece *pieces[BLOCK];
    double t[BLOCK], per_x[BLOCK];
} outline_places;

/* For every group that has one of these lanes. */
static void find_pieces(const rgl_table *table, lane_set lanes, const block *b,
                        outline_places *at) {
    const rgl_piece *pieces = table->outline.pieces;
    int32_t index[BLOCK];
    double start[BLOCK];
    find_intervals(&table->outline.x, BY_LOGARITHM, b->x, lanes, b, index, start, at->per_x);
    FOR_GROUPS_WITH(k, lanes, b) {
        v_store(at->t + k, (v_load(b->x + k) - v_load(start + k)) * v_load(at->per_x + k));
        RGL_UNROLL for (int n = k; n < k + LANES; n++) at->pieces[n] = pieces + index[n];
    }
}

/* One quad of a group's pieces: out[derivative in t][quantity]. */
RGL_INLINE void evaluate_quad(const outline_places *at, int k, int which, vec out[3][4]) {
    const double *quads[LANES];
    RGL_UNROLL for (int n = 0; n < LANES; n++) quads[n] = at->pieces[k + n]->quads[which][0];
    v_horner4(quads, 0, 4, PIECE_DEGREE, at->t + k, out);
}

/* The y that bound a group's states. */
typedef struct {
    vec cold, hot, low, high;
} bounds;

RGL_INLINE bounds bounds_at(const outline_places *at, int k) {
    vec y[3][4];
    evaluate_quad(at, k, PIECE_Y, y);
    return (bounds){y[0][0], y[0][1], y[0][2], y[0][3]};
}

/* rgl_range_at, without its search. A clamped state must lie on the file's own edge. */
RGL_INLINE void exact_range(const rgl_table *table, const outline_places *at, int k, vec x,
                            vec range[2]) {
    double at_x[LANES], t[LANES];
    quad rows[2][LANES];
    v_store(at_x, x);
    RGL_UNROLL for (int n = 0; n < LANES; n++) { /* from eight powers of t to four */
        const rgl_piece *piece = at->pieces[k + n];
        const double *low = table->data.range + (size_t)piece->range_segment * 2 * RGL_CURVE_TERMS;
        t[n] = (at_x[n] - piece->range_start) * piece->range_per_x - 1;
        const double fourth = (t[n] * t[n]) * (t[n] * t[n]), *high = low + RGL_CURVE_TERMS;
        rows[0][n] = q_times_plus(q_load(low + 4), fourth, q_load(low));
        rows[1][n] = q_times_plus(q_load(high + 4), fourth, q_load(high));
    }
    RGL_UNROLL for (int n = 0; n < 2; n++) {
        vec c[4], edge[3];
        v_transpose(rows[n], c);
        horner(c, 3, v_pack(t), edge);
        range[n] = v_clamp(edge[0], table->y.low, table->y.high);
    }
}

/* Where on a line of equal x an input has its target. A lane in the band, or in doubt, is neither
 * cold nor hot. */
typedef struct {
    vec_mask cold, hot;
    vec share; /* of the way from the cold side to the hot one, if that input were linear */
} phase;

#define MARGIN_OF_T 2e-9 /* rgl_band_pressure takes a T that lies half as far beyond its curve */

/* The table must have a band. */
RGL_INLINE phase phase_for(const rgl_table *table, const outline_places *at, int k, const bounds *y,
                           vec x, int property, vec target) {
    vec cold = y->cold, hot = y->hot, four[3][4];
    if (property == RGL_RHO || property == RGL_S) {
        evaluate_quad(at, k, PIECE_V_S, four);
        cold = property == RGL_S ? four[0][2] : four[0][0];
        hot = property == RGL_S ? four[0][3] : four[0][1];
        if (property == RGL_RHO) target = 1.0 / target;
    } else if ((property == RGL_T) != (table->data.mesh == RGL_P_T)) {
        evaluate_quad(at, k, PIECE_OTHER, four);
        cold = four[0][0], hot = four[0][1];
    }
    if (property == RGL_E) {
        evaluate_quad(at, k, PIECE_V_S, four);
        cold -= x * four[0][0], hot -= x * four[0][1];
    }
    const double share = property == RGL_T ? MARGIN_OF_T : OUTLINE_MARGIN;
    const vec margin = share * (v_abs(target) + table->outline.scales[property]);
    return (phase){v_less(target, cold - margin), v_less(hot + margin, target),
                   (target - cold) / (hot - cold)};
}

/* The lanes that lie in a mixture's seam beside the band, and what that adds to their T. */
RGL_INLINE unsigned in_seam(const rgl_table *table, const outline_places *at, int k,
                            const bounds *y, vec_mask hot, vec state_y, vec *correction) {
    const double seam = table->envelope.seam;
    const vec inside = seam - v_abs(state_y - v_select(hot, y->hot, y->cold));
    const vec_mask within = v_less(v_all(0.0), inside);
    *correction = v_all(0.0);
    if (!v_lanes(within)) return 0;
    vec other[3][4];
    evaluate_quad(at, k, PIECE_OTHER, other);
    const vec sheet_T = v_select(hot, other[0][3], other[0][2]);
    *correction = v_select(within, inside * (-1 / seam) * sheet_T, v_all(0.0));
    return v_lanes(within);
}

/* Beside a patch of reduced accuracy, a state in the seam has that too. */
RGL_INLINE lane_set in_doubtful_seam(const outline_places *at, lane_set seam, lane_set hot) {
    lane_set doubtful = 0;
    while (seam) {
        const int k = take_lane(&seam);
        doubtful |= (lane_set)at->pieces[k]->is_doubtful[has_lane(hot, k)] << k;
    }
    return doubtful;
}
