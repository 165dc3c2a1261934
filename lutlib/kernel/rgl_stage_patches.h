/* The stage for the inside of a mixture's envelope: rgl_in_stretch, for the states that lie clear
 * of the seams. A part of rgl_batch.h. */

#define PATCH_PASSES 10
#define STEPS_IN_PATCH 3 /* towards a quality, before the patch is looked for again */

/* Where each state lies in the envelope. */
typedef struct {
    patch_place groups[BLOCK / LANES];
    const rgl_piece *pieces[BLOCK];
    const double *curves[BLOCK], *patches[BLOCK];
    double t[BLOCK], is_usual[BLOCK], strip[BLOCK], share[BLOCK], start[BLOCK], per_share[BLOCK];
    unsigned char status[BLOCK];
} envelope_places;

/* Find the strip and the sides at each b->x. */
static void find_strips(const rgl_table *table, lane_set lanes, const block *b,
                        envelope_places *at) {
    const rgl_piece *pieces = table->outline.pieces;
    int32_t index[BLOCK];
    double unused[2][BLOCK];
    find_intervals(&table->outline.x, BY_LOGARITHM, b->x, lanes, b, index, unused[0], unused[1]);
    FOR_GROUPS_WITH(k, lanes, b) {
        const double *strips[LANES];
        vec strip[4];
        RGL_UNROLL for (int n = k; n < k + LANES; n++) {
            const rgl_piece *piece = at->pieces[n] = pieces + index[n];
            at->curves[n] = segment_curves(table, piece), strips[n - k] = piece->strip;
        }
        v_gather4(strips, 0, strip);
        v_store(at->t + k, (v_load(b->x + k) - strip[STRIP_START]) * strip[STRIP_PER_P] - 1.0);
        v_store(at->strip + k, strip[STRIP_NUMBER]),
            v_store(at->is_usual + k, strip[STRIP_IS_USUAL]);
        at->groups[k / LANES].per_p = strip[STRIP_PER_P];
    }
    FOR_GROUPS_WITH(k, lanes, b) {
        patch_place *group = &at->groups[k / LANES];
        vec h_T[3][4];
        v_horner4(at->curves + k, 0, 4, RGL_CURVE_TERMS - 1, at->t + k, h_T);
        RGL_UNROLL for (int n = 0; n < 6; n++) group->sides[n % 2][n / 2] = h_T[n / 2][n % 2];
        const vec share = (v_load(b->y + k) - h_T[0][0]) / (h_T[0][1] - h_T[0][0]);
        v_store(at->share + k, v_clamp(share, 0, RGL_LAST_SHARE));
    }
}

/* Find the patch at each at->share. */
static void find_patches(const rgl_table *table, lane_set lanes, const block *b,
                         envelope_places *at) {
    const rgl_envelope_2 envelope = table->envelope; /* a copy stays in registers */
    int32_t index[BLOCK];
    double knots[BLOCK];
    FOR_GROUPS_WITH(k, lanes, b) v_store(knots + k, v_load(at->strip + k) + v_load(at->share + k));
    find_intervals(&table->outline.patches, EVENLY, knots, lanes, b, index, at->start,
                   at->per_share);
    FOR_GROUPS_WITH(k, lanes, b) RGL_UNROLL for (int n = k; n < k + LANES; n++) {
            at->patches[n] = rgl_patch_polynomials(&envelope, (size_t)index[n]);
            at->status[n] = (unsigned char)envelope.patch_status[index[n]];
        }
}

/* Complete a group's place from its patches, and return its h. */
RGL_INLINE vec place_in_patches(envelope_places *at, int k, vec share) {
    patch_place *group = &at->groups[k / LANES];
    group->share = share, group->per_share = 2.0 * v_load(at->per_share + k);
    group->u = (share - (v_load(at->start + k) - v_load(at->strip + k))) * group->per_share - 1.0;
    return group->sides[0][0] + share * (group->sides[1][0] - group->sides[0][0]);
}

RGL_INLINE void evaluate_patches_as(const int second, lane_set lanes, envelope_places *at,
                                    block *b) {
    FOR_GROUPS_WITH(k, lanes, b) {
        core *c = core_at(b, k);
        c->p = v_load(b->x + k), c->h = place_in_patches(at, k, v_load(at->share + k));
        evaluate_patch(second, at->patches + k, at->t + k, &at->groups[k / LANES], c);
    }
}

static void evaluate_patches(int second, lane_set lanes, envelope_places *at, block *b) {
    if (second) evaluate_patches_as(1, lanes, at, b);
    else evaluate_patches_as(0, lanes, at, b);
}

/* Step the `active` groups towards their quality, each within its patches. All take each step
 * together, so that their long chains overlap. Returns the lanes whose last step was short. */
static lane_set step_to_qualities(lane_set active, envelope_places *at, const block *b) {
    patch_lines lines[BLOCK / LANES];
    lane_set close = 0;
    FOR_GROUPS_WITH(k, active, b) {
        place_in_patches(at, k, v_load(at->share + k));
        collapse_quality(at->patches + k, at->t + k, &lines[k / LANES]);
    }
    for (int n = 0; active && n < STEPS_IN_PATCH; n++) {
        FOR_GROUPS_WITH(k, active, b) {
            patch_place *group = &at->groups[k / LANES];
            const vec from = v_clamp(group->u, -1, 1);
            const vec move = step_to_quality(&lines[k / LANES], from, v_load(b->second + k));
            group->u = from + move;
            close |= from_group(v_at_most(v_abs(move), v_all(RGL_LAST_STEP)), k);
        }
        active = whole_groups(active & ~close, b);
    }
    return close;
}

/* Move at->share to the given quality. Returns the lanes that have reached it. */
static lane_set find_qualities(const task *job, envelope_places *at, block *b) {
    lane_set active = all_lanes(b), reached = 0;
    FOR_GROUPS(k, b) v_store(at->share + k, v_clamp(v_load(b->second + k), 0, RGL_LAST_SHARE));
    for (int pass = 0; active && pass < PATCH_PASSES; pass++) {
        find_patches(job->table, active, b, at);
        lane_set close = step_to_qualities(active, at, b);
        FOR_GROUPS_WITH(k, active, b) {
            const patch_place *group = &at->groups[k / LANES];
            const vec start = v_load(at->start + k) - v_load(at->strip + k);
            v_store(at->share + k,
                    v_clamp(start + (group->u + 1.0) / group->per_share, 0, RGL_LAST_SHARE));
            close &= ~from_group(~v_at_most(v_abs(group->u), v_all(1.0)), k);
        }
        reached = (reached & ~active) | close;
        active = whole_groups(active & ~close, b);
    }
    return reached;
}

/* Whether one lane alone holds its group up. If many states wait, it had better join them. */
RGL_INLINE int is_straggler(unsigned late, const block *b) {
    return LANES > 2 && size_of(b) == BLOCK && count_lanes(late) == 1;
}

/* Newton's method from b->x and b->y. Returns the lanes that have converged; `pinned` receives
 * those that did so at an end of the band, with only their inner input. */
static lane_set invert_in_patches(const task *job, envelope_places *at, block *b,
                                  lane_set *pinned) {
    const rgl_table *table = job->table;
    const double low = table->outline.band_low, high = table->outline.band_high;
    const double last_step = job->need.quality ? RGL_LAST_STEP_FOR_DERIVATIVES : job->last_step;
    lane_set active = all_lanes(b), converged = 0;
    if (rgl_input(job->pair, 0) != RGL_P)
        FOR_GROUPS(k, b) v_store(b->x + k, v_clamp(v_load(b->x + k), low, high));
    for (int pass = 0; active; pass++) {
        find_strips(table, active, b, at);
        find_patches(table, active, b, at);
        evaluate_patches(1, active, at, b);
        FOR_GROUPS_WITH(k, active, b) {
            patch_place *group = &at->groups[k / LANES];
            const vec first = v_load(b->first + k), second = v_load(b->second + k);
            core *c = core_at(b, k);
            step d = newton_step(RGL_P_H, c, job->pair, first, second);
            const vec wanted = c->p + d.p, x = v_clamp(wanted, low, high), cut = x - wanted;
            const unsigned at_end = ~v_at_most(v_abs(cut), v_all(0.0)) & ALL_LANES;
            if (at_end)
                shorten_step(c, rgl_input(job->pair, job->inner), job->inner ? second : first, cut,
                             &d);

            /* Patches meet only within their error, so the last step must stay in its own. */
            const vec *cold = group->sides[0], *hot = group->sides[1], dt = d.p * group->per_p;
            const vec share =
                group->share +
                (d.h - dt * (cold[1] + group->share * (hot[1] - cold[1]))) / (hot[0] - cold[0]);
            const vec u = group->u + (share - group->share) * group->per_share, one = v_all(1.0);
            const unsigned close =
                step_within(c, &d, table->data.gas_constant, last_step) &
                v_at_most(v_abs(dt) + v_abs(u - group->u), v_all(LAST_STEP_IN_PIECE)) &
                v_at_most(v_abs(u), one) & v_at_most(v_abs(v_load(at->t + k) + dt), one + 1e-12);
            /* A lane on a side, whose step leads outwards, has one phase or is in doubt. */
            const unsigned leaves =
                (v_at_most(group->share, v_all(0.0)) & ~v_at_most(v_all(0.0), share)) |
                (v_at_most(v_all(RGL_LAST_SHARE), group->share) & ~v_at_most(share, one));
            const unsigned failed = ~v_at_most(v_abs(u), v_all(1e300));
            const unsigned settled = close | failed | (leaves & v_at_most(v_abs(d.p), 0.01 * c->p));
            const vec far = v_all(1e300);
            v_store(b->x + k, v_if_less(v_abs(u), far, x, c->p));
            v_store(b->y + k, v_if_less(v_abs(u), far, c->h + d.h, c->h));
            const unsigned late = ALL_LANES & ~settled;
            if (pass && is_straggler(late, b)) set_outcomes(b, from_group(late, k), TO_BAND);
            else if (late && pass + 1 < PATCH_PASSES) continue;
            take_step(c, &d);
            c->p = x; /* at an end of the band, to the last bit */
            group->u = u, v_store(at->t + k, v_load(at->t + k) + dt); /* for the quality */
            active &= ~from_group(ALL_LANES, k);
            converged |= from_group(close, k), *pinned |= from_group(at_end, k);
        }
    }
    return converged;
}

/* The lanes that lie between the seams. */
static lane_set clear_of_seams(const rgl_table *table, const envelope_places *at, block *b) {
    const double seam =
        1.1 * table->envelope.seam; /* the sides may have moved with the last step */
    lane_set clear = 0;
    FOR_GROUPS(k, b) {
        const patch_place *group = &at->groups[k / LANES];
        clear |= from_group(
            v_is_within(v_load(b->y + k), group->sides[0][0] + seam, group->sides[1][0] - seam), k);
    }
    return clear;
}

/* The outcome of a state in a patch whose piece or status is not the usual one. */
static int check_patch(const task *job, const envelope_places *at, const block *b, int k) {
    const rgl_piece *piece = at->pieces[k];
    if (job->pair == RGL_P_QUALITY && !piece->boils) return TO_SOLVE;
    if (at->status[k] >= RGL_OUT_OF_RANGE && !job->is_native) return TO_SOLVE;
    if (piece->holds_band) return at->status[k];
    double t, per_x;
    const double margin = margin_of_y(job->table), y = b->y[k];
    piece = piece_at(&job->table->outline, b->x[k], &t, &per_x);
    const quad limits = piece_quad(piece, PIECE_Y, t);
    const int in_band = y > q_element(limits, 0) && y < q_element(limits, 1);
    const int in_range = y > q_element(limits, 2) + margin && y < q_element(limits, 3) - margin;
    return in_band && in_range ? at->status[k] : TO_SOLVE;
}

static void patches_stage(const task *job, block *b) {
    const rgl_table *table = job->table;
    envelope_places at;
    memset(at.status, RGL_OK, sizeof at.status);
    lane_set inside = all_lanes(b), pinned = 0, special = 0;
    if (job->pair == RGL_T_QUALITY) {
        set_outcomes(b, all_states(b), TO_SOLVE);
        return;
    }
    if (job->is_native || job->pair == RGL_P_QUALITY) {
        find_strips(table, inside, b, &at);
        if (job->is_native) find_patches(table, inside, b, &at);
        else inside = find_qualities(job, &at, b);
        evaluate_patches(job->need.second, all_lanes(b), &at, b);
        FOR_GROUPS(k, b) {
            const vec p = v_load(b->x + k);
            pinned |= from_group(~v_is_within(v_load(b->first + k), p, p), k);
            if (!job->is_native) v_store(b->y + k, core_at(b, k)->h);
        }
    } else {
        inside = invert_in_patches(job, &at, b, &pinned);
    }
    inside &= clear_of_seams(table, &at, b) & ~b->unanswered;
    FOR_GROUPS(k, b) {
        patch_lines lines;
        if (!job->need.quality) break;
        collapse_quality(at.patches + k, at.t + k, &lines);
        const vec u = at.groups[k / LANES].u, quality = patch_quality(&lines, u);
        v_store(b->quality + k, quality);
        if (job->need.void_fraction)
            v_store(b->void_fraction + k, patch_void_fraction(&lines, u, quality));
    }
    FOR_GROUPS(k, b) special |= from_group(v_at_most(v_load(at.is_usual + k), v_all(0.0)), k);
    special |= with_bits(at.status, 0x7f);
    for (special &= inside; special;) {
        const int k = take_lane(&special);
        set_outcome(b, k, check_patch(job, &at, b, k));
    }
    conclude_band(job, inside, pinned & ~b->unanswered, b);
}
