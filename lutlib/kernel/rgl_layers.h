/* What the files for tables with composition variables share. docs/method.md defines the terms:
 * share, corner, parcel, group, layer and boundary. */
#ifndef RGL_LAYERS_H
#define RGL_LAYERS_H

#include "rgl_internal.h"

#define RGL_MAX_VARIABLES 2
#define RGL_MAX_LAYERS 128 /* of the potential, roots included; and as many of the surfaces */
#define RGL_MAX_DEGREE 32
#define RGL_MAX_GROUPS 128
#define RGL_MAX_ROOT_POWER 8 /* in quarters */
#define RGL_NAME_LENGTH 32
#define RGL_VERTICES 8 /* of a box of the boundary */
#define RGL_LAYERED_SURFACES 3

/* The rows of `variable_ranges` and of `parcels`. */
enum { RGL_LOWEST, RGL_HIGHEST, RGL_SKEW, RGL_RANGE_QUANTITIES };
enum { RGL_MASS, RGL_R_TC, RGL_R_PC, RGL_CRITICAL_VOLUME, RGL_PARCEL_QUANTITIES = 6 };

/* Each variable brings these outputs, from RGL_X1 or from RGL_X2 on. */
enum { RGL_OWN_VALUE, RGL_SLOPE_OF_RHO, RGL_SLOPE_OF_H, RGL_SLOPE_OF_E, RGL_OUTPUTS_OF_VARIABLE };

RGL_INLINE const double *rgl_range_of(const rgl_layers_2 *layers, int variable) {
    return layers->variable_ranges + variable * RGL_RANGE_QUANTITIES;
}

RGL_INLINE const double *rgl_parcels_of(const rgl_layers_2 *layers, int quantity) {
    return layers->parcels + quantity * RGL_CORNERS;
}

/* A batch with its variables: variable k of state i is variables[k * request->stride + i]. */
typedef struct {
    rgl_batch states;
    const double *variables;
} rgl_layered_batch;

/* rgl_layers_table.c. The second is for data that have passed both checks. */
int rgl_check_layer_sizes(const rgl_layers_2 *layers);
int rgl_are_layers_sound(const rgl_data_1 *data, const rgl_layers_2 *layers);
int rgl_index_layers(rgl_table *table);

/* The temperatures in K that the table holds on one isobar of one composition. */
typedef struct {
    double low, high; /* there are none if low > high */
    int status;       /* of the states that the boundary leaves out */
} rgl_span;

/* rgl_layers_table.c: for a p within the axis. */
rgl_span rgl_one_phase_span(const rgl_table *table, double p, const double shares[2]);

/* rgl_layers_search.c: the slow and safe way to a state, for inputs within their own limits and
 * `values` of the variables within theirs. Returns its status. With RGL_CLAMP that may be
 * RGL_CLAMPED, and `place`, which receives p and T, is then the nearest state that is held. */
int rgl_search_layers(const rgl_request *request, double first, double second,
                      const double *const values[2], double place[2]);

/* rgl_layers_search.c: fill the table's `profile`. */
void rgl_make_profile(rgl_table *table);

/* In the files of these names. Each returns the largest status; the last takes one state. */
int rgl_layers_portable(const rgl_request *request, const rgl_layered_batch *batch);
int rgl_layers_avx2(const rgl_request *request, const rgl_layered_batch *batch);
int rgl_layers_single_avx2(const rgl_request *request, const rgl_layered_batch *batch);

/* rgl_layers_lookup.c */
int rgl_check_layered_request(const rgl_request *request);
int rgl_run_layered_batch(const rgl_request *request, const rgl_layered_batch *batch);

#endif
