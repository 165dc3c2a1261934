/* The public look-up calls: check the request, then choose the code for this processor. */
#include "rgl_fpenv.h"

int rgl_check_request(const rgl_request *request) {
    if (!request->table || request->pair < 0 || request->pair > RGL_T_QUALITY ||
        request->count < 0 || (request->count && !request->properties))
        return RGL_BAD_ARGUMENT;
    for (int n = 0; n < request->count; n++) {
        int property = request->properties[n];
        if (property < 0 || property >= RGL_PROPERTY_COUNT) return RGL_BAD_ARGUMENT;
        if (property >= RGL_VISCOSITY &&
            !(request->table->data.surface_mask >> (property - RGL_VISCOSITY) & 1))
            return RGL_NO_SUCH_PROPERTY;
    }
    return RGL_OK;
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

RGL_INLINE int look_up_quickly(const rgl_request *request, double first, double second,
                               double *values, double place[2]) {
    if (!request->table || !request->table->bounded) return 0;
#ifdef RGL_HAS_AVX2_CODE
    if (rgl_lanes(request->table->lanes, request->options) >= 4)
        return rgl_quick_avx2(request, first, second, values, place);
#endif
    return rgl_quick_portable(request, first, second, values, place);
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

int rgl_state(const rgl_table *table, int pair, double first, double second, int count,
              const int *properties, double *values, double *warm, int options) {
    rgl_lookup_env caller;
    rgl_enter_quick(&caller);
    const rgl_request request = {table, pair, count, options, properties, 1};
    double place[2] = {0, 0};
    int status = RGL_OK;
    if (warm) memcpy(place, warm, sizeof place);
    if (!look_up_quickly(&request, first, second, values, place)) {
        rgl_stop_traps(&caller);
        status = look_up_in_stages(&request, first, second, values, place);
    }
    if (warm && status < RGL_BAD_ARGUMENT) memcpy(warm, place, sizeof place);
    rgl_leave_lookup(&caller);
    return status;
}

int rgl_states(const rgl_table *table, int pair, size_t size, const double *first,
               const double *second, int count, const int *properties, double *values,
               signed char *status, double *warm, int options) {
    const rgl_request request = {table, pair, count, options, properties, size};
    const rgl_batch batch = {size, first, second, values, warm, status};
    int failure = rgl_check_request(&request);
    if (size && !(first && second && values && status)) return RGL_BAD_ARGUMENT;
    if (failure == RGL_OK) return rgl_run_batch(&request, &batch);
    for (size_t i = 0; i < size; i++) {
        status[i] = (signed char)failure;
        for (int n = 0; n < count; n++) values[(size_t)n * size + i] = NAN;
    }
    return failure;
}

const char *rgl_status_text(int status) {
    switch (status) {
    case RGL_OK: return "ok";
    case RGL_REDUCED_ACCURACY: return "reduced accuracy: see the table's error report";
    case RGL_CLAMPED: return "clamped to the edge of the table";
    case RGL_OUT_OF_RANGE: return "the table does not hold this state";
    case RGL_INVALID_INPUT: return "an input is not a finite number";
    case RGL_NOT_CONVERGED: return "the inversion did not converge";
    case RGL_INSIDE_PHASE_ENVELOPE: return "inside the mixture's phase envelope";
    case RGL_BELOW_DEW_POINT: return "below the water dew point";
    case RGL_UNSTABLE: return "unstable, or too near the spinodal, on this phase branch";
    case RGL_SOLID: return "the fluid would be solid";
    case RGL_SECOND_LIQUID: return "the mixture would form a second liquid";
    case RGL_BAD_ARGUMENT: return "a null pointer, or an unknown input pair or property";
    case RGL_NO_SUCH_PROPERTY: return "the table has no data for a requested property";
    case RGL_NO_MEMORY: return "out of memory";
    case RGL_FILE_UNREADABLE: return "the file is missing, unreadable, truncated or not netCDF";
    case RGL_FILE_FOREIGN: return "the netCDF file is not a realgas-lut table";
    case RGL_FILE_TOO_NEW: return "the table has a newer format version than this library reads";
    case RGL_FILE_TOO_LARGE: return "the table declares more nodes than the limit";
    case RGL_BAD_CHECKSUM: return "the table's content does not match its checksum";
    case RGL_BAD_TABLE: return "the table's data are incomplete or inconsistent";
    case RGL_NO_NETCDF: return "the library was compiled without RGL_WITH_NETCDF";
    case RGL_FILE_UNFINISHED:
        return "not a whole table: a program has the file open for writing, or never closed it";
    default: return "unknown status";
    }
}
