/* From a block's states to the properties that were asked for. A part of rgl_layers_batch.h. */

#define SURFACE_TERMS 16

/* As many floats as fill a register. Surfaces are blended in their own precision. */
#if defined(RGL_TARGET_HAS_AVX)
typedef __m256 floats;
#elif defined(RGL_EXTENSIONS)
typedef float floats __attribute__((vector_size(16)));
#else
typedef float floats;
#endif
#define FLOATS_OF_SURFACE (SURFACE_TERMS * (int)sizeof(float) / (int)sizeof(floats))

/* One cell's polynomials of one or two neighbouring surfaces, at the composition of one lane. */
RGL_INLINE void blend_surfaces(const int surfaces, const float *from, size_t count,
                               float (*w)[LANES], int lane, float *to) {
    const int step = SURFACE_TERMS / FLOATS_OF_SURFACE, parts = surfaces * FLOATS_OF_SURFACE;
    floats sums[2 * FLOATS_OF_SURFACE] = {0};
    for (size_t l = 0; l < count; l++, from += SURFACE_TERMS) {
        RGL_UNROLL for (int k = 0; k < parts; k++) {
            const float *of_surface =
                from + (size_t)(k / FLOATS_OF_SURFACE) * count * SURFACE_TERMS;
            floats part;
            memcpy(&part, of_surface + k % FLOATS_OF_SURFACE * step, sizeof part);
            sums[k] += w[l][lane] * part;
        }
    }
    RGL_UNROLL for (int k = 0; k < parts; k++) {
        const floats sum = sums[k];
        memcpy(to + k * step, &sum, sizeof sum);
    }
}

/* One or two surfaces from `first` on, as out[0][state] and out[1][state]. */
RGL_INLINE void compute_surfaces(const int surfaces, const rgl_table *table, int first,
                                 layered_block *lb, double *const *out) {
    const block *b = &lb->b;
    const size_t count = table->layers.surface_layer_count, size = count * SURFACE_TERMS;
    float blended[BLOCK][2 * SURFACE_TERMS];
    FOR_GROUPS(k, b) {
        weights w;
        float short_w[RGL_MAX_LAYERS][LANES];
        polynomial_weights(recipe_at(lb, k), &table->layer_index.surfaces, v_all(1.0), w);
        for (size_t l = 0; l < count; l++) {
            RGL_UNROLL for (int n = 0; n < LANES; n++) short_w[l][n] = (float)w[l][n];
        }
        for (int n = k; n < k + LANES && n < size_of(b); n++) {
            const size_t cell = (size_t)b->cell_numbers[n] * RGL_LAYERED_SURFACES;
            const float *from = table->layers.surface_layers + (cell + (size_t)first) * size;
            blend_surfaces(surfaces, from, count, short_w, n - k, blended[n]);
        }
    }
    FOR_GROUPS(k, b) {
        const position at = position_in(table, lb, k);
        const float *cells[LANES];
        double tx[LANES];
        for (int n = 0; n < LANES; n++) cells[n] = blended[k + n < size_of(b) ? k + n : 0];
        v_store(tx, at.tx);
        for (int s = 0; s < surfaces; s++) v_store(out[s] + k, surface_at(s, cells, tx, at.ty));
    }
}

/* The slopes in one variable, as out[RGL_SLOPE_OF_...][state]. v and h are linear in the potential,
 * so theirs follow from its slope. That takes the place of the block's blended cells. */
static void compute_slopes(const rgl_table *table, int variable, layered_block *lb,
                           double (*out)[BLOCK]) {
    block *b = &lb->b;
    FOR_GROUPS(k, b) {
        const recipe *r = recipe_at(lb, k);
        const vec p = v_load(b->x + k), v = core_at(b, k)->v;
        position at = position_in(table, lb, k);
        core slope;
        weights w;
        at.log_weight = logarithm_weight(table, slopes_of_weights(table, r, variable, w));
        for (int n = k; n < k + LANES && n < size_of(b); n++)
            blend_cell(table, (size_t)b->cell_numbers[n], w, n - k, lb->blended[n]);
        evaluate_blend(table, 0, b->cells + k, &at, p, v_load(b->y + k), &slope);
        const vec dv = slope.v * r->share_slope[variable], dh = slope.h * r->share_slope[variable];
        v_store(out[RGL_SLOPE_OF_RHO] + k, -dv / (v * v));
        v_store(out[RGL_SLOPE_OF_H] + k, dh), v_store(out[RGL_SLOPE_OF_E] + k, dh - p * dv);
    }
}

/* As by_phase, with the mean of the species' critical constants. */
RGL_INLINE vec by_mean_phase(const rgl_layers_2 *layers, const recipe *r, const core *c, double gas,
                             double liquid, double supercritical) {
    const double *R_Tc = rgl_parcels_of(layers, RGL_R_TC);
    if (R_Tc[0] == 0) return v_all(gas); /* the model has no liquid */
    const vec R_pc = of_parcel(r->corner, rgl_parcels_of(layers, RGL_R_PC));
    const vec volume = of_parcel(r->corner, rgl_parcels_of(layers, RGL_CRITICAL_VOLUME));
    const critical_point critical = {of_parcel(r->corner, R_Tc) / r->R, R_pc / r->R,
                                     1.0 / (volume * r->per_mass)};
    return by_critical_point(&critical, c, gas, liquid, supercritical);
}

/* X(property, its value) for those that depend on the recipe `r` as well as on the core `c`. */
#define FORMULAS_WITH_RECIPE(X)                                                                    \
    X(RGL_GAS_CONSTANT, gas_constant_of(r))                                                        \
    X(RGL_Z, c->p * c->v / (gas_constant_of(r) * c->T))                                            \
    X(RGL_QUALITY, by_mean_phase(&table->layers, r, c, 1.0, 0.0, NAN))                             \
    X(RGL_VOID_FRACTION, by_mean_phase(&table->layers, r, c, 1.0, 0.0, NAN))                       \
    X(RGL_PHASE, by_mean_phase(&table->layers, r, c, RGL_GAS, RGL_LIQUID, RGL_SUPERCRITICAL))

/* Write a property that has a formula. `out` has room for whole groups. */
RGL_INLINE void apply_formula(const rgl_table *table, int property, layered_block *lb,
                              double *out) {
    const rgl_data_1 *data = &table->data;
    const core *c = lb->b.cores, *end = c + groups_of(&lb->b);
    const recipe *r = lb->recipes;
#define WRITE(name, formula)                                                                       \
    case name:                                                                                     \
        for (; c < end; c++, r++, out += LANES) v_store(out, formula);                             \
        return;
    switch (property) { FORMULAS_WITH_RECIPE(WRITE) }
    switch (property) { RGL_FORMULAS(WRITE) }
#undef WRITE
}

/* Write a block's outputs, as if all its states had an answer. `values` are its first state's. */
RGL_INLINE void write_outputs(const task *job, layered_block *lb, double *values) {
    const rgl_request *request = job->request;
    block *b = &lb->b;
    double own[BLOCK], slopes[RGL_MAX_VARIABLES][RGL_OUTPUTS_OF_VARIABLE][BLOCK];
    double *const transport[] = {b->viscosity, b->conductivity};
    unsigned has_slopes = 0;
    if (job->need.transport) compute_surfaces(2, job->table, 0, lb, transport);
    for (int n = 0; n < request->count; n++, values += request->stride) {
        const int property = request->properties[n];
        const double *found = own;
        if (property >= RGL_X1) {
            const int variable = (property - RGL_X1) / RGL_OUTPUTS_OF_VARIABLE;
            const int which = (property - RGL_X1) % RGL_OUTPUTS_OF_VARIABLE;
            if (which != RGL_OWN_VALUE && !(has_slopes >> variable & 1))
                compute_slopes(job->table, variable, lb, slopes[variable]),
                    has_slopes |= 1u << variable;
            found = which == RGL_OWN_VALUE ? lb->values[variable] : slopes[variable][which];
        } else if (property == RGL_VISCOSITY || property == RGL_CONDUCTIVITY) {
            found = transport[property - RGL_VISCOSITY];
        } else if (property == RGL_FUNDAMENTAL_DERIVATIVE) {
            compute_surfaces(1, job->table, property - RGL_VISCOSITY, lb, (double *[]){own});
        } else if (property < RGL_PROPERTY_COUNT && RGL_ONLY(property) & RGL_TRANSPORT_RATIOS) {
            compute_transport_ratio(property, b, own);
        } else {
            apply_formula(job->table, property, lb, size_of(b) == BLOCK ? values : own);
            if (size_of(b) == BLOCK) continue;
        }
        for (int k = 0; k < size_of(b); k++) values[k] = found[k];
    }
}
