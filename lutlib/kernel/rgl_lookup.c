/* The public look-up calls: check the request, then choose the code for this processor. */
#include <stdlib.h>

#include "rgl_fpenv.h"

int rgl_is_well_formed(const rgl_request *request) {
    return request->table && request->pair >= 0 && request->pair < RGL_PAIR_COUNT &&
           request->count >= 0 && (!request->count || request->properties);
}

int rgl_check_property(const rgl_table *table, int property) {
    if (property < 0 || property >= RGL_PROPERTY_COUNT) return RGL_BAD_ARGUMENT;
    return table->properties & RGL_ONLY(property) ? RGL_OK : RGL_NO_SUCH_PROPERTY;
}

int rgl_check_request(const rgl_request *request) {
    if (!rgl_is_well_formed(request)) return RGL_BAD_ARGUMENT;
    int failure = request->table->layers.variable_count ? RGL_WRONG_VARIABLES : RGL_OK;
    for (int n = 0; !failure && n < request->count; n++)
        failure = rgl_check_property(request->table, request->properties[n]);
    return failure;
}

/* Give every state this status, and return it. */
int rgl_fail_batch(const rgl_request *request, const rgl_batch *batch, int status) {
    for (size_t i = 0; i < batch->size; i++) {
        batch->status[i] = (signed char)status;
        for (int n = 0; n < request->count; n++)
            batch->values[(size_t)n * request->stride + i] = NAN;
    }
    return status;
}

static RGL_NEVER_INLINE int look_up_batch(const rgl_request *request, const rgl_batch *batch) {
    switch (rgl_lanes(request->table->lanes, request->options)) {
#ifdef RGL_HAS_AVX512_CODE
    case 8: return rgl_batch_avx512(request, batch);
#endif
#ifdef RGL_HAS_AVX2_CODE
    case 4: return rgl_batch_avx2(request, batch);
#endif
    default: return rgl_batch_portable(request, batch);
    }
}

int rgl_run_batch(const rgl_request *request, const rgl_batch *batch) {
    rgl_lookup_env caller;
    rgl_enter_quick(&caller);
    rgl_stop_traps(&caller);
    const int status = look_up_batch(request, batch);
    rgl_leave_lookup(&caller);
    return status;
}

/* The quick way for a request that has not been checked, or NULL if it has none. */
RGL_INLINE rgl_quick_way *choose_quick_way(rgl_request *request) {
    const rgl_table *table = request->table;
    const int pair = request->pair;
    if (!table || !table->bounded || !request->properties || request->count < 0 ||
        (unsigned)pair >= RGL_PAIR_COUNT || rgl_gives_quality(pair))
        return NULL;
    uint64_t wanted = 0;
    unsigned all_bits = 0;
    for (int n = 0; n < request->count; n++) {
        all_bits |= (unsigned)request->properties[n];
        wanted |= RGL_ONLY(request->properties[n] & 63);
    }
    if (all_bits > 63 || wanted & ~table->properties) return NULL;
    request->wanted = wanted;

    const rgl_quick_ways *ways = &rgl_quick_portable;
#ifdef RGL_HAS_AVX2_CODE
    if (rgl_lanes(table->lanes, request->options) >= 4) ways = &rgl_quick_avx2;
#endif
    if (pair != table->data.mesh)
        return rgl_has_halley_step(table->data.mesh, table->data.degree, pair) ? ways->by_halley
                                                                               : ways->any;
    if (!(wanted >> RGL_QUALITY)) return ways->first_order[pair];
    return table->data.degree == 3 ? ways->bicubic[pair] : ways->any;
}

static RGL_NEVER_INLINE int look_up_in_stages(const rgl_request *request, double first,
                                              double second, double *values, double place[2]) {
    signed char status;
    const rgl_batch batch = {1, &first, &second, values, place, &status};
    const int failure = values ? rgl_check_request(request) : RGL_BAD_ARGUMENT;
    if (failure) {
        for (int n = 0; values && n < request->count; n++) values[n] = NAN;
        return failure;
    }
#ifdef RGL_HAS_AVX2_CODE
    if (rgl_lanes(request->table->lanes, request->options) >= 4)
        return rgl_single_avx2(request, &batch);
#endif
    return rgl_single_portable(request, &batch);
}

RGL_INLINE int look_up_one(const rgl_request *request, rgl_quick_way *quick, double first,
                           double second, double *values, double *warm) {
    rgl_lookup_env caller;
    rgl_enter_quick(&caller);
    double place[2] = {0, 0};
    int status = RGL_OK;
    if (warm) memcpy(place, warm, sizeof place);
    if (!(quick && values && rgl_is_bounded(first) && rgl_is_bounded(second) &&
          quick(request, first, second, values, place))) {
        rgl_stop_traps(&caller);
        status = look_up_in_stages(request, first, second, values, place);
    }
    if (warm && status < RGL_BAD_ARGUMENT) memcpy(warm, place, sizeof place);
    rgl_leave_lookup(&caller);
    return status;
}

int rgl_state(const rgl_table *table, int pair, double first, double second, int count,
              const int *properties, double *values, double *warm, int options) {
    rgl_request request = {table, pair, count, options, properties, 1, 0};
    return look_up_one(&request, choose_quick_way(&request), first, second, values, warm);
}

struct rgl_prepared {
    rgl_request request;
    rgl_quick_way *quick;
    int properties[];
};

int rgl_prepare(const rgl_table *table, int pair, int count, const int *properties, int options,
                rgl_prepared **out) {
    rgl_request request = {table, pair, count, options, properties, 1, 0};
    if (!out) return RGL_BAD_ARGUMENT;
    *out = NULL;
    const int failure = rgl_check_request(&request);
    if (failure) return failure;
    rgl_prepared *prepared = malloc(sizeof *prepared + (size_t)count * sizeof *properties);
    if (!prepared) return RGL_NO_MEMORY;
    for (int n = 0; n < count; n++) prepared->properties[n] = properties[n];
    request.properties = prepared->properties;
    prepared->quick = choose_quick_way(&request);
    prepared->request = request;
    *out = prepared;
    return RGL_OK;
}

int rgl_prepared_state(const rgl_prepared *prepared, double first, double second, double *values,
                       double *warm) {
    if (!prepared) return RGL_BAD_ARGUMENT;
    return look_up_one(&prepared->request, prepared->quick, first, second, values, warm);
}

void rgl_free_prepared(rgl_prepared *prepared) { free(prepared); }

int rgl_states(const rgl_table *table, int pair, size_t size, const double *first,
               const double *second, int count, const int *properties, double *values,
               signed char *status, double *warm, int options) {
    const rgl_request request = {table, pair, count, options, properties, size, 0};
    const rgl_batch batch = {size, first, second, values, warm, status};
    int failure = rgl_check_request(&request);
    if (size && !(first && second && values && status)) return RGL_BAD_ARGUMENT;
    return failure ? rgl_fail_batch(&request, &batch, failure) : rgl_run_batch(&request, &batch);
}
