/* From a block's cores to the properties that were asked for. A part of rgl_batch.h. */

RGL_INLINE const float *surfaces_of(const rgl_data_1 *data, const block *b, int k) {
    return data->surfaces + (size_t)b->cell_numbers[k] * 16 * RGL_SURFACE_COUNT;
}

static void prefetch_surfaces(const task *job, const block *b) {
    const rgl_data_1 *data = &job->table->data;
    for (int surface = 0; surface < RGL_SURFACE_COUNT; surface++)
        if (job->need.surfaces >> surface & 1)
            for (int k = 0; k < size_of(b); k++) RGL_PREFETCH(surfaces_of(data, b, k) + 16 * surface);
}

RGL_INLINE void fill(const block *b, double value, double *out) {
    FOR_GROUPS(k, b) v_store(out + k, v_all(value));
}

RGL_INLINE void copy_lanes(const block *b, const double *from, double *out) {
    FOR_GROUPS(k, b) v_store(out + k, v_load(from + k));
}

/* `out` has room for whole groups. */
RGL_INLINE void compute_property(const rgl_data_1 *data, int property, block *b, double *out) {
    if (b->has_two_phases && property >= RGL_QUALITY) {
        if (property == RGL_QUALITY) copy_lanes(b, b->quality, out);
        else if (property == RGL_PHASE) fill(b, RGL_TWO_PHASE, out);
        else if (!exists_in_two_phases(property)) fill(b, NAN, out);
        if (property <= RGL_PHASE || !exists_in_two_phases(property)) return;
    }
    switch (property) {
#define WRITE(name, formula)                                                                       \
    case name:                                                                                     \
        FOR_GROUPS(k, b) {                                                                         \
            const core *c = core_at(b, k);                                                         \
            v_store(out + k, formula);                                                             \
        }                                                                                          \
        break;
        RGL_FORMULAS(WRITE)
#undef WRITE
    default:
        FOR_GROUPS(k, b) {
            const float *cells[LANES];
            RGL_UNROLL for (int n = 0; n < LANES; n++) cells[n] = surfaces_of(data, b, k + n);
            const position at = position_of(b, k);
            v_store(out + k, evaluate_surface(data, property, cells, at.tx, at.ty, core_at(b, k)->T));
        }
    }
}

/* An input is given back as it came, except in the `clamped` lanes. */
static void write_property(const task *job, int property, lane_set clamped, block *b, double *out) {
    const int which = property == rgl_input(job->pair, 1);
    const int is_input = which || property == rgl_input(job->pair, 0);
    if (!is_input || clamped) compute_property(&job->table->data, property, b, out);
    if (!is_input) return;
    if (!clamped) copy_lanes(b, given_input(b, which), out);
    else
        for (lane_set lanes = ~clamped & all_states(b); lanes;) {
            const int k = take_lane(&lanes);
            out[k] = given_input(b, which)[k];
        }
}
