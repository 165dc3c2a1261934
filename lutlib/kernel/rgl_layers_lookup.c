/* The public calls for composition variables. */
#include "rgl_fpenv.h"
#include "rgl_layers.h"

int rgl_variable_count(const rgl_table *table) {
    return table ? (int)table->layers.variable_count : 0;
}

const char *rgl_variable(const rgl_table *table, int index, double *lowest, double *highest) {
    if (index < 0 || index >= rgl_variable_count(table)) return NULL;
    if (lowest) *lowest = rgl_range_of(&table->layers, index)[RGL_LOWEST];
    if (highest) *highest = rgl_range_of(&table->layers, index)[RGL_HIGHEST];
    return (const char *)table->layers.variable_names + index * RGL_NAME_LENGTH;
}

int rgl_check_layered_request(const rgl_request *request) {
    if (!rgl_is_well_formed(request)) return RGL_BAD_ARGUMENT;
    const int end = RGL_X1 + rgl_variable_count(request->table) * RGL_OUTPUTS_OF_VARIABLE;
    for (int n = 0; n < request->count; n++) {
        const int property = request->properties[n];
        const int is_of_variables = property >= RGL_GAS_CONSTANT && property <= RGL_DEDX2_PT;
        if (is_of_variables && property >= end) return RGL_NO_SUCH_PROPERTY;
        const int failure = is_of_variables ? RGL_OK : rgl_check_property(request->table, property);
        if (failure) return failure;
    }
    return RGL_OK;
}

static RGL_NEVER_INLINE int look_up(const rgl_request *request, const rgl_layered_batch *batch) {
    if (rgl_gives_quality(request->pair) && batch->states.size) /* there is only one phase */
        return rgl_fail_batch(request, &batch->states, RGL_OUT_OF_RANGE);
#ifdef RGL_HAS_AVX2_CODE
    if (rgl_lanes(request->table->lanes, request->options) >= 4 && batch->states.size)
        return (request->stride == 1 ? rgl_layers_single_avx2 : rgl_layers_avx2)(request, batch);
#endif
    return rgl_layers_portable(request, batch);
}

int rgl_run_layered_batch(const rgl_request *request, const rgl_layered_batch *batch) {
    rgl_lookup_env caller;
    rgl_enter_quick(&caller);
    rgl_stop_traps(&caller);
    const int status = look_up(request, batch);
    rgl_leave_lookup(&caller);
    return status;
}

int rgl_states_at(const rgl_table *table, int pair, size_t size, const double *first,
                  const double *second, int variable_count, const double *variables, int count,
                  const int *properties, double *values, signed char *status, double *warm,
                  int options) {
    if (!variable_count)
        return rgl_states(table, pair, size, first, second, count, properties, values, status, warm,
                          options);
    const rgl_request request = {table, pair, count, options, properties, size, 0};
    const rgl_layered_batch batch = {{size, first, second, values, warm, status}, variables};
    if (size && !(first && second && variables && values && status)) return RGL_BAD_ARGUMENT;
    const int is_other_table = table && variable_count != rgl_variable_count(table);
    const int failure = is_other_table ? RGL_WRONG_VARIABLES : rgl_check_layered_request(&request);
    return failure ? rgl_fail_batch(&request, &batch.states, failure)
                   : rgl_run_layered_batch(&request, &batch);
}

int rgl_state_at(const rgl_table *table, int pair, double first, double second, int variable_count,
                 const double *variables, int count, const int *properties, double *values,
                 double *warm, int options) {
    signed char status;
    if (!variable_count)
        return rgl_state(table, pair, first, second, count, properties, values, warm, options);
    return rgl_states_at(table, pair, 1, &first, &second, variable_count, variables, count,
                         properties, values, &status, warm, options);
}
