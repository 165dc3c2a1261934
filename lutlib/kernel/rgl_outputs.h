/* From a block's cores to the properties that were asked for. A part of rgl_batch.h. */

RGL_INLINE void fill(const block *b, double value, double *out) {
    FOR_GROUPS(k, b) v_store(out + k, v_all(value));
}

RGL_INLINE void copy_lanes(const block *b, const double *from, double *out) {
    FOR_GROUPS(k, b) v_store(out + k, v_load(from + k));
}

/* `out` has room for whole groups. Transport must have been computed. */
RGL_INLINE void compute_property(const rgl_data_1 *data, int property, block *b, double *out) {
    if (b->has_two_phases && property >= RGL_QUALITY) {
        if (property == RGL_QUALITY) copy_lanes(b, b->quality, out);
        else if (property == RGL_PHASE) fill(b, RGL_TWO_PHASE, out);
        else if (property == RGL_VOID_FRACTION) copy_lanes(b, b->void_fraction, out);
        else if (!exists_in_two_phases(property)) fill(b, NAN, out);
        if (property <= RGL_PHASE || property == RGL_VOID_FRACTION ||
            !exists_in_two_phases(property))
            return;
    }
    const core *end = b->cores + groups_of(b);
    switch (property) {
#define WRITE(name, formula)                                                                       \
    case name:                                                                                     \
        for (const core *c = b->cores; c < end; c++, out += LANES) v_store(out, formula);          \
        break;
        RGL_FORMULAS(WRITE)
#undef WRITE
    case RGL_VISCOSITY: copy_lanes(b, b->viscosity, out); break;
    case RGL_CONDUCTIVITY: copy_lanes(b, b->conductivity, out); break;
    case RGL_FUNDAMENTAL_DERIVATIVE: compute_fundamental_derivative(data, b, out); break;
    default: compute_transport_ratio(property, b, out);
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
