/* From a group's states to the properties that were asked for. A part of rgl_layers_batch.h. */

/* Point at one polynomial for each lane. Those after the last state repeat it. */
RGL_INLINE void point_at(const lane_group *g, double (*own)[MOST_CELL_TERMS], const double **to) {
    for (int k = 0; k < LANES; k++) to[k] = own[k < g->states ? k : g->states - 1];
}

static vec surface_of(const rgl_table *table, int surface, const lane_group *g) {
    const rgl_layers_2 *layers = &table->layers;
    const size_t count = layers->surface_layer_count;
    double blended[LANES][MOST_CELL_TERMS];
    const double *polynomials[LANES];
    weights w;
    polynomial_weights(&g->r, table->layer_index.surface_degrees, v_all(1.0),
                       layers->surface_degrees, count, w);
    for (int k = 0; k < g->states; k++) {
        const size_t first = (g->cell[k] * RGL_LAYERED_SURFACES + (size_t)surface) * count;
        blend_floats(4, layers->surface_layers + first * 16, count, w, k, blended[k]);
    }
    point_at(g, blended, polynomials);
    vec in_T[3][6], value[3];
    collapse_cell(3, polynomials, g->at.tx, in_T);
    horner(in_T[0], 3, g->at.ty, value);
    return value[0];
}

/* A variable's own value, and the slopes in it. v and h are linear in the potential, so their
 * slopes come from that of the potential. */
static void find_slopes(const rgl_table *table, int variable, const lane_group *g,
                        vec out[RGL_OUTPUTS_OF_VARIABLE]) {
    double blended[LANES][MOST_CELL_TERMS];
    const double *polynomials[LANES];
    weights w;
    position at = g->at;
    core slope;
    at.log_weight = logarithm_weight(table, slopes_of_weights(table, &g->r, variable, w));
    for (int k = 0; k < g->states; k++) blend_cell(table, g->cell[k], w, k, blended[k]);
    point_at(g, blended, polynomials);
    evaluate_blend(table, 0, polynomials, &at, g->p, g->T, &slope);
    const vec v = slope.v * g->r.share_slope[variable], h = slope.h * g->r.share_slope[variable];
    out[RGL_OWN_VALUE] = v_load(g->values[variable]);
    out[RGL_SLOPE_OF_RHO] = -v / (g->c.v * g->c.v);
    out[RGL_SLOPE_OF_H] = h, out[RGL_SLOPE_OF_E] = h - g->p * v;
}

/* As by_phase, with the mean of the species' critical constants. */
RGL_INLINE vec by_mean_phase(const rgl_layers_2 *layers, const lane_group *g, double gas,
                             double liquid, double supercritical) {
    const double *R_Tc = rgl_parcels_of(layers, RGL_R_TC);
    if (R_Tc[0] == 0) return v_all(gas); /* the model has no liquid */
    const vec Tc = of_parcel(g->r.corner, R_Tc) / g->r.R;
    const vec pc = of_parcel(g->r.corner, rgl_parcels_of(layers, RGL_R_PC)) / g->r.R;
    const vec volume = of_parcel(g->r.corner, rgl_parcels_of(layers, RGL_CRITICAL_VOLUME));
    const critical_point critical = {Tc, pc, 1.0 / (volume * g->r.per_mass)};
    return by_critical_point(&critical, &g->c, gas, liquid, supercritical);
}

/* Any property but those of a variable. */
RGL_INLINE vec property_of(const rgl_table *table, int property, const lane_group *g) {
    const rgl_data_1 *data = &table->data;
    const core *c = &g->c;
    switch (property) { /* these depend on more than the state's core */
    case RGL_GAS_CONSTANT: return gas_constant_of(&g->r);
    case RGL_Z: return c->p * c->v / (gas_constant_of(&g->r) * c->T);
    case RGL_QUALITY: return by_mean_phase(&table->layers, g, 1.0, 0.0, NAN);
    case RGL_PHASE: return by_mean_phase(&table->layers, g, RGL_GAS, RGL_LIQUID, RGL_SUPERCRITICAL);
    default: break;
    }
    switch (property) {
#define RETURN(name, formula)                                                                      \
    case name: return formula;
        RGL_FORMULAS(RETURN)
#undef RETURN
    default: return surface_of(table, property - RGL_VISCOSITY, g);
    }
}

/* Write the group's outputs, as if all had an answer. `values` is the first state's. */
RGL_INLINE void write_outputs(const task *job, const lane_group *g, double *values) {
    const rgl_request *request = job->request;
    vec of_variables[RGL_MAX_VARIABLES][RGL_OUTPUTS_OF_VARIABLE];
    unsigned has_slopes = 0;
    for (int n = 0; n < request->count; n++, values += request->stride) {
        const int property = request->properties[n];
        vec value;
        if (property < RGL_X1) value = property_of(job->table, property, g);
        else {
            const int variable = (property - RGL_X1) / RGL_OUTPUTS_OF_VARIABLE;
            if (!(has_slopes >> variable & 1))
                find_slopes(job->table, variable, g, of_variables[variable]);
            has_slopes |= 1u << variable;
            value = of_variables[variable][(property - RGL_X1) % RGL_OUTPUTS_OF_VARIABLE];
        }
        if (g->states == LANES) v_store(values, value);
        else {
            double lanes[LANES];
            v_store(lanes, value);
            for (int k = 0; k < g->states; k++) values[k] = lanes[k];
        }
    }
}
