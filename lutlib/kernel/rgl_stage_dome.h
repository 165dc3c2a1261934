/* The stage for two phases by the lever rule: rgl_in_band, from the outline. Every property is
 * linear in the quality between functions of p. So an input other than p fixes the quality, and
 * without p, Newton's method has p for its only unknown. A part of rgl_batch.h. */

#define DOME_PASSES 12
#define LAST_STEP_IN_PIECE 1e-4 /* pieces are narrow where the sides bend */
#define LARGEST_CP 300.0        /* over R, of a saturated liquid outside the flagged cells */

/* Both sides, or their slopes. Index 0 is the cold one. */
typedef struct {
    vec h[2], v[2], s[2], T[2], sheet_T[2], range[2];
} sides;

/* out[0] receives a group's sides, and out[1] their slopes in t. */
RGL_INLINE void evaluate_sides(const int mesh, const outline_places *at, int k, sides out[2]) {
    vec y[3][4], v_s[3][4], other[3][4];
    evaluate_quad(at, k, PIECE_Y, y), evaluate_quad(at, k, PIECE_V_S, v_s);
    evaluate_quad(at, k, PIECE_OTHER, other);
    RGL_UNROLL for (int n = 0; n < 4; n++) {
        const int order = n / 2, side = n % 2;
        sides *to = &out[order];
        to->h[side] = mesh == RGL_P_T ? other[order][side] : y[order][side];
        to->T[side] = mesh == RGL_P_T ? y[order][side] : other[order][side];
        to->v[side] = v_s[order][side], to->s[side] = v_s[order][2 + side];
        to->sheet_T[side] = other[order][2 + side], to->range[side] = y[order][2 + side];
    }
}

RGL_INLINE vec mix(const vec ends[2], vec quality) {
    return ends[0] + quality * (ends[1] - ends[0]);
}

/* The quality at which a property has its target. It is not kept within 0 and 1. */
RGL_INLINE vec quality_for(const sides *at, vec p, int property, vec target) {
    vec ends[2] = {at->h[0], at->h[1]};
    switch (property) {
    case RGL_QUALITY: return target;
    case RGL_RHO: return (1.0 - target * at->v[0]) / (target * (at->v[1] - at->v[0]));
    case RGL_T: ends[0] = at->T[0], ends[1] = at->T[1]; break;
    case RGL_S: ends[0] = at->s[0], ends[1] = at->s[1]; break;
    case RGL_E: ends[0] -= p * at->v[0], ends[1] -= p * at->v[1]; break;
    default: break;
    }
    return (target - ends[0]) / (ends[1] - ends[0]);
}

RGL_INLINE vec power_32(vec x) {
    RGL_UNROLL for (int k = 0; k < 5; k++) x *= x;
    return x;
}

/* Make a group's states. Returns the lanes that lie clear of the sides, and within the range. */
RGL_INLINE unsigned mix_phases(const task *job, const int mesh, const sides *at, vec p, vec quality,
                               block *b, int k) {
    const rgl_table *table = job->table;
    core *c = core_at(b, k);
    c->p = p, c->h = mix(at->h, quality), c->v = mix(at->v, quality), c->s = mix(at->s, quality);
    c->T = mix(at->T, quality);
    const vec y = mesh == RGL_P_T ? c->T : c->h;
    if (!rgl_holds_envelope(table)) /* as in rgl_in_band */
        c->T += power_32(1.0 - quality) * at->sheet_T[0] + power_32(quality) * at->sheet_T[1];
    v_store(b->quality + k, quality), v_store(b->x + k, p), v_store(b->y + k, y);
    const double margin = margin_of_y(table),
                 in_h = 2 * OUTLINE_MARGIN * table->outline.scales[RGL_H];
    return v_lanes(v_less(at->h[0] + in_h, c->h) & v_less(c->h, at->h[1] - in_h)) &
           v_is_within(y, at->range[0] + margin, at->range[1] - margin);
}

/* The derivatives come from the slopes of the file's own curves, as in rgl_in_band. */
static void differentiate_mix(const task *job, const outline_places *at, const vec widths[][2],
                              block *b) {
    FOR_GROUPS(k, b) {
        const double *curves[LANES];
        double t[LANES], per_p[LANES];
        vec h_T[3][4], v_s[3][4];
        RGL_UNROLL for (int n = 0; n < LANES; n++) {
            const rgl_piece *piece = at->pieces[k + n];
            curves[n] = segment_curves(job->table, piece), per_p[n] = piece->strip[STRIP_PER_P];
            t[n] = (b->x[k + n] - piece->strip[STRIP_START]) * per_p[n] - 1;
        }
        v_horner4(curves, 0, 4, RGL_CURVE_TERMS - 1, t, h_T);
        v_horner4(curves, SEGMENT_QUAD, 4, RGL_CURVE_TERMS - 1, t, v_s);
        core *c = core_at(b, k);
        const vec quality = v_load(b->quality + k), dh = mix(h_T[1], quality);
        const vec *width = widths[k / LANES], per_latent = 1.0 / width[0];
        c->v_h = width[1] * per_latent, c->T_h = (h_T[0][3] - h_T[0][2]) * per_latent;
        c->v_p = (mix(v_s[1], quality) - c->v_h * dh) * v_load(per_p);
        c->T_p = (mix(h_T[1] + 2, quality) - c->T_h * dh) * v_load(per_p);
    }
}

/* The vapour's v exceeds the mix's by the liquid's share of the band's width. */
static void find_void_fractions(const vec widths[][2], block *b) {
    FOR_GROUPS(k, b) {
        const vec quality = v_load(b->quality + k), v = core_at(b, k)->v;
        v_store(b->void_fraction + k, quality * (v + (1.0 - quality) * widths[k / LANES][1]) / v);
    }
}

/* Newton's step in t towards the inputs. `swelling` receives the relative change of v with it. */
RGL_INLINE vec step_in_dome(int pair, int is_first, const sides at[2], vec p, vec per_p, vec first,
                            vec second, vec *swelling) {
    const sides *now = &at[0], *slope = &at[1];
    *swelling = v_all(0.0);
    if (pair == RGL_H_S) {
        const vec per_latent = 1.0 / (now->h[1] - now->h[0]), q = (first - now->h[0]) * per_latent;
        const vec dq = -mix(slope->h, q) * per_latent;
        const vec move =
            (second - mix(now->s, q)) / (mix(slope->s, q) + (now->s[1] - now->s[0]) * dq);
        const vec growth =
            move * (mix(slope->v, q) + (now->v[1] - now->v[0]) * dq) / mix(now->v, q);
        /* Beyond the cold side, v soon changes its sign, and s turns round. A guess there goes back
         * in. From inside, the steps fall short, so a lane that comes out again is a liquid. */
        *swelling = v_if_less(q, v_all(0.0), v_all(1.0), growth);
        return v_if_less(q, v_all(0.0), is_first ? -2.0 * q / dq : v_all(NAN), move);
    }
    if (rgl_input(pair, 0) == RGL_T) return (first - now->T[0]) / slope->T[0];
    if (pair == RGL_RHO_T) return (second - now->T[0]) / slope->T[0];
    /* The quality comes from v, which is then constant. So e = h - p v, with that very v. */
    const vec v = 1.0 / first, per_width = 1.0 / (now->v[1] - now->v[0]);
    const vec q = (v - now->v[0]) * per_width, dq = -mix(slope->v, q) * per_width;
    if (pair == RGL_RHO_S)
        return (second - mix(now->s, q)) / v_abs(mix(slope->s, q) + (now->s[1] - now->s[0]) * dq);
    const vec rise = mix(slope->h, q) + (now->h[1] - now->h[0]) * dq;
    if (pair == RGL_RHO_H) return (second - mix(now->h, q)) / v_abs(rise);
    return (second + p * v - mix(now->h, q)) / v_abs(rise - v / per_p);
}

RGL_INLINE void move_sides(sides at[2], vec move) {
    RGL_UNROLL for (int side = 0; side < 2; side++) {
        at->h[side] += move * at[1].h[side], at->v[side] += move * at[1].v[side];
        at->s[side] += move * at[1].s[side], at->T[side] += move * at[1].T[side];
        at->sheet_T[side] += move * at[1].sheet_T[side];
    }
}

/* What has become of a block's lanes. Those that are neither have converged, or have failed. */
typedef struct {
    lane_set inside;              /* has its state in the core */
    lane_set pinned;              /* likewise, but the band has ended before p was reached */
    vec widths[BLOCK / LANES][2]; /* of the band, in h and v */
} dome_result;

RGL_INLINE void keep_mix(const task *job, const int mesh, const sides *now, vec p, vec quality,
                         unsigned lanes, block *b, int k, dome_result *out) {
    out->inside |= from_group(lanes & mix_phases(job, mesh, now, p, quality, b, k), k);
    out->widths[k / LANES][0] = now->h[1] - now->h[0];
    out->widths[k / LANES][1] = now->v[1] - now->v[0];
}

RGL_INLINE void mix_on_isobars(const task *job, const int mesh, const int property,
                               outline_places *at, block *b, dome_result *out) {
    find_pieces(job->table, all_lanes(b), b, at);
    FOR_GROUPS(k, b) {
        const vec p = v_load(b->x + k);
        sides now[2];
        evaluate_sides(mesh, at, k, now);
        const vec quality = quality_for(now, p, property, v_load(b->second + k));
        keep_mix(job, mesh, now, p, quality, ALL_LANES, b, k, out);
        out->pinned |= from_group(~v_is_within(v_load(b->first + k), p, p), k);
    }
}

/* One bit for each lane whose s the table's error may give to a liquid too; see rgl_search.c. */
RGL_INLINE unsigned may_be_liquid(const task *job, const sides *at, vec s) {
    const double cp = LARGEST_CP * job->table->data.gas_constant;
    return v_at_most((s - at->s[0]) * at->T[0], -cp * at->sheet_T[0]);
}

static void mix_by_newton(const task *job, outline_places *at, block *b, dome_result *out) {
    const rgl_outline *outline = &job->table->outline;
    const int mesh = job->table->data.mesh, pair = job->pair;
    const int lever = rgl_input(pair, 0) == RGL_T; /* the input that gives the quality */
    const int is_by_density = rgl_input(pair, 0) == RGL_RHO && pair != RGL_RHO_T;
    lane_set active = all_lanes(b);
    FOR_GROUPS(k, b)
        v_store(b->x + k, v_clamp(v_load(b->x + k), outline->band_low, outline->band_high));
    for (int pass = 0; active; pass++) {
        find_pieces(job->table, active, b, at);
        FOR_GROUPS_WITH(k, active, b) {
            const vec first = v_load(b->first + k), second = v_load(b->second + k);
            const vec p = v_load(b->x + k), per_p = v_load(at->per_x + k), zero = v_all(0.0);
            sides now[2];
            vec swelling;
            evaluate_sides(mesh, at, k, now);
            const vec move = step_in_dome(pair, !pass, now, p, per_p, first, second, &swelling);
            /* The sides are nearly linear in ln p, and this ratio is nearly its exponential. */
            const vec half = v_clamp(0.5 * move / (per_p * p), -0.6, 0.6);
            const vec wanted = p * (1.0 + half) / (1.0 - half);
            const vec next = v_clamp(wanted, outline->band_low, outline->band_high);
            const vec size = 2.0 * v_abs(half) + v_abs(swelling) +
                             RGL_LAST_STEP / LAST_STEP_IN_PIECE * v_abs(move);
            const unsigned close = v_at_most(size, v_all(RGL_LAST_STEP)) &
                                   v_is_within(v_load(at->t + k) + move, zero, v_all(1.0));
            const unsigned pinned = v_is_within(next, p, p) & ~close;
            const unsigned failed = ~v_at_most(v_abs(move), v_all(1e300));
            if (ALL_LANES & ~(close | pinned | failed) && pass + 1 < DOME_PASSES) {
                v_store(b->x + k, v_if_less(v_abs(move), v_all(1e300), next, p));
                continue;
            }
            active &= ~from_group(ALL_LANES, k);
            const vec last = v_if_less(size, v_all(RGL_LAST_STEP), move, zero),
                      found = p + last / per_p;
            move_sides(now, last);
            vec quality = quality_for(now, found, rgl_input(pair, lever), lever ? second : first);
            if (pinned && is_by_density) /* on the edge the other input is met, as in rgl_search */
                quality = v_if_less(size, v_all(RGL_LAST_STEP), quality,
                                    quality_for(now, p, rgl_input(pair, 1), second));
            const unsigned doubted = pair == RGL_T_S ? may_be_liquid(job, now, second) : 0;
            keep_mix(job, mesh, now, found, quality, (close | pinned) & ~failed & ~doubted, b, k,
                     out);
            if (rgl_is_on_isotherm(pair)) /* T is the curve's, as in rgl_search */
                core_at(b, k)->T = lever ? first : second;
            out->pinned |= from_group(pinned, k);
        }
    }
}

/* Whether the lever rule gives this pair the state that rgl_solve would find. Where it does not
 * follow from a potential, a liquid may have the same inputs, and T has a glide. */
static int dome_serves(const task *job) {
    const int is_pure = !job->table->data.band_status && !rgl_holds_envelope(job->table);
    if (!job->table->data.band_segments) return 0;
    if (job->pair == RGL_P_T) return !is_pure;
    return is_pure || (job->pair != RGL_H_S && !rgl_gives(job->pair, RGL_T));
}

static void dome_stage(const task *job, block *b) {
    const int mesh = job->table->data.mesh;
    outline_places at;
    dome_result result;
    result.inside = result.pinned = 0;
    if (!dome_serves(job)) {
        leave_band(job, all_states(b), b);
        return;
    }
    if (mesh == RGL_P_H && job->pair == RGL_P_H)
        mix_on_isobars(job, RGL_P_H, RGL_H, &at, b, &result);
    else if (rgl_input(job->pair, 0) != RGL_P) mix_by_newton(job, &at, b, &result);
    else mix_on_isobars(job, mesh, rgl_input(job->pair, 1), &at, b, &result);
    if (job->need.second) differentiate_mix(job, &at, (const vec(*)[2])result.widths, b);
    if (job->need.void_fraction) find_void_fractions((const vec(*)[2])result.widths, b);

    lane_set special = 0;
    for (int k = 0; k < size_of(b); k++)
        special |= (lane_set)(at.pieces[k]->band_status != RGL_OK) << k;
    for (special &= result.inside; special;) {
        const int k = take_lane(&special);
        set_outcome(b, k, at.pieces[k]->band_status);
    }
    conclude_band(job, result.inside, result.pinned, b);
}
