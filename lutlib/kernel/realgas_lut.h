/* realgas-lut: real-gas look-up tables. C99, usable from C++.
 *
 * All values are SI and per kilogram. Nothing here prints, exits or keeps global state. A look-up
 * allocates nothing and only reads its table, so threads may share one. No call traps, whatever its
 * input, and each leaves the floating-point flags, traps and rounding as it found them. */
#ifndef REALGAS_LUT_H
#define REALGAS_LUT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct rgl_table rgl_table;
typedef struct rgl_prepared rgl_prepared;

/* From RGL_OUT_OF_RANGE on there is no answer, and every output is NaN. */
enum rgl_status {
    RGL_OK = 0,
    RGL_REDUCED_ACCURACY = 1,
    RGL_CLAMPED = 2,
    RGL_OUT_OF_RANGE = 3,
    RGL_INVALID_INPUT = 4,
    RGL_NOT_CONVERGED = 5,
    RGL_INSIDE_PHASE_ENVELOPE = 6,
    RGL_BELOW_DEW_POINT = 7,
    RGL_UNSTABLE = 8,
    RGL_SOLID = 9,
    RGL_SECOND_LIQUID = 10,
    /* A whole call fails: */
    RGL_BAD_ARGUMENT = 20,
    RGL_NO_SUCH_PROPERTY = 21,
    RGL_NO_MEMORY = 22,
    RGL_FILE_UNREADABLE = 23,
    RGL_FILE_FOREIGN = 24,
    RGL_FILE_TOO_NEW = 25,
    RGL_FILE_TOO_LARGE = 26,
    RGL_BAD_CHECKSUM = 27,
    RGL_BAD_TABLE = 28,
    RGL_NO_NETCDF = 29,
    RGL_FILE_UNFINISHED = 30,
    RGL_WRONG_VARIABLES = 31
};

enum rgl_pair {
    RGL_P_T = 0,
    RGL_P_H = 1,
    RGL_RHO_E = 2,
    RGL_P_S = 3,
    RGL_P_RHO = 4,
    RGL_RHO_T = 5,
    RGL_H_S = 6,
    RGL_P_QUALITY = 7,
    RGL_T_QUALITY = 8,
    RGL_T_S = 9,
    RGL_P_E = 10,
    RGL_RHO_H = 11,
    RGL_RHO_S = 12
};

/* RGL_DPDRHO_E is dp/drho at constant e, and so on. RGL_PHASE gives an rgl_phase as a double. */
enum rgl_property {
    RGL_P = 0,
    RGL_T = 1,
    RGL_RHO = 2,
    RGL_V = 3,
    RGL_Z = 4,
    RGL_E = 5,
    RGL_H = 6,
    RGL_S = 7,
    RGL_G = 8,
    RGL_QUALITY = 9,
    RGL_PHASE = 10,
    RGL_CP = 11,
    RGL_CV = 12,
    RGL_GAMMA = 13,
    RGL_C = 14,
    RGL_GAMMA_PV = 15,
    RGL_GAMMA_TV = 16,
    RGL_GAMMA_PT = 17,
    RGL_EXPANSIVITY = 18,
    RGL_COMPRESSIBILITY = 19,
    RGL_JOULE_THOMSON = 20,
    RGL_JOULE = 21,
    RGL_DPDRHO_E = 22,
    RGL_DPDE_RHO = 23,
    RGL_DTDRHO_E = 24,
    RGL_DTDE_RHO = 25,
    RGL_DRHODP_H = 26,
    RGL_DRHODH_P = 27,
    RGL_DRHODP_T = 28,
    RGL_DRHODT_P = 29,
    RGL_VISCOSITY = 30,
    RGL_CONDUCTIVITY = 31,
    RGL_FUNDAMENTAL_DERIVATIVE = 32,
    RGL_PRANDTL = 33,
    RGL_KINEMATIC_VISCOSITY = 34,
    RGL_THERMAL_DIFFUSIVITY = 35,
    RGL_VOID_FRACTION = 36,
    /* Only in a table with composition variables. X1 and X2 are their values, and RGL_DRHODX1_PT is
     * drho/dX1 at constant p and T. */
    RGL_GAS_CONSTANT = 64,
    RGL_X1 = 65,
    RGL_DRHODX1_PT = 66,
    RGL_DHDX1_PT = 67,
    RGL_DEDX1_PT = 68,
    RGL_X2 = 69,
    RGL_DRHODX2_PT = 70,
    RGL_DHDX2_PT = 71,
    RGL_DEDX2_PT = 72
};

enum rgl_phase { RGL_GAS = 0, RGL_LIQUID = 1, RGL_SUPERCRITICAL = 2, RGL_TWO_PHASE = 3 };

/* Bits of `options`. The last two hold a look-up to narrower instructions than the processor has:
 * to AVX2, and to those that every processor of its family has. */
enum rgl_option { RGL_CLAMP = 1, RGL_NO_AVX512 = 2, RGL_NO_VECTORS = 4 };

/* Open a .nc table and verify its checksum. This alone needs libnetcdf, which is not thread-safe:
 * open tables from one thread at a time. On failure *table is NULL. With RGL_FILE_UNREADABLE,
 * errno says why the system could not read the file, or is 0 if the content is at fault. */
int rgl_open(const char *path, rgl_table **table);

/* Free a table. NULL is allowed. */
void rgl_close(rgl_table *table);

/* Look up one state: values[k] receives properties[k]. Returns its status.
 *
 * `warm` is NULL, or two doubles that the caller zeroes once and then keeps. An inversion starts
 * from them and writes its solution back. They change the speed, not the answer. */
int rgl_state(const rgl_table *table, int pair, double first, double second, int count,
              const int *properties, double *values, double *warm, int options);

/* For a loop of scalar calls: check and plan their request once. The properties are copied. The
 * result must not be used after its table is closed, and threads may share it. On failure
 * *prepared is NULL. */
int rgl_prepare(const rgl_table *table, int pair, int count, const int *properties, int options,
                rgl_prepared **prepared);

/* rgl_state for a prepared request, with the same answers. */
int rgl_prepared_state(const rgl_prepared *prepared, double first, double second, double *values,
                       double *warm);

/* Free a prepared request. NULL is allowed. */
void rgl_free_prepared(rgl_prepared *prepared);

/* Look up `size` states: values[k * size + i] receives properties[k] of state i, and status[i] its
 * status. `warm` is NULL or 2 * size doubles, a pair for each state. The outputs must not overlap
 * the inputs. Returns the largest status. */
int rgl_states(const rgl_table *table, int pair, size_t size, const double *first,
               const double *second, int count, const int *properties, double *values,
               signed char *status, double *warm, int options);

/* How many composition variables a table has: 0, 1 or 2. With any, it answers only rgl_state_at
 * and rgl_states_at; the calls above give RGL_WRONG_VARIABLES. */
int rgl_variable_count(const rgl_table *table);

/* The name of variable 0 or 1, to be read until the table is closed; NULL if there is no such
 * variable. Its range goes to `lowest` and `highest`, unless they are NULL. */
const char *rgl_variable(const rgl_table *table, int index, double *lowest, double *highest);

/* rgl_state at a composition. `variable_count` must be the table's, even if that is 0, and
 * variables[k] is the value of variable k. */
int rgl_state_at(const rgl_table *table, int pair, double first, double second, int variable_count,
                 const double *variables, int count, const int *properties, double *values,
                 double *warm, int options);

/* rgl_states with a composition for each state: variables[k * size + i] is variable k of state i.
 */
int rgl_states_at(const rgl_table *table, int pair, size_t size, const double *first,
                  const double *second, int variable_count, const double *variables, int count,
                  const int *properties, double *values, signed char *status, double *warm,
                  int options);

/* A constant text for any status. */
const char *rgl_status_text(int status);

/* The arrays of a table, named as in the file (docs/file-format.md). For generated sources. */
typedef struct rgl_data_1 {
    int mesh, degree, log_rows, surface_mask, band_status, cut_status;
    size_t x_nodes, y_nodes, liquid_rows, range_segments, band_segments;
    double gas_constant, T_critical, p_critical, rho_critical;
    double T_min, T_max, p_min, p_max, edge_slack, T_enhancement;
    const double *x, *y, *potential, *range_knots, *range, *band_knots, *band;
    const float *surfaces;
    const signed char *cell_flags;
} rgl_data_1;

/* What format 2 adds for the inside of a mixture's envelope. All is zero in a table without it. */
typedef struct rgl_envelope_2 {
    size_t lobe_segments, patch_count;
    double seam;
    const double *lobe_knots, *lobe, *patch_knots, *patches;
    const signed char *patch_status;
} rgl_envelope_2;

typedef struct rgl_data_2 {
    rgl_data_1 base;
    rgl_envelope_2 envelope;
} rgl_data_2;

/* What format 2 adds for composition variables. */
typedef struct rgl_layers_2 {
    size_t variable_count, group_count, polynomial_count, root_count, surface_layer_count;
    size_t boundary_steps[3];
    const signed char *variable_names;
    const double *variable_ranges, *parcels, *groups;
    const signed char *layer_degrees, *root_powers, *surface_degrees;
    const double *layers;
    const float *surface_layers;
    const double *boundary_p, *boundary_first, *boundary_second;
    const float *boundary;
    const signed char *boundary_status;
} rgl_layers_2;

/* Check the data and index it. The arrays are not copied, and must outlive the table. */
int rgl_create_1(const rgl_data_1 *data, rgl_table **table);
int rgl_create_2(const rgl_data_2 *data, rgl_table **table);
int rgl_create_layered_2(const rgl_data_1 *data, const rgl_layers_2 *layers, rgl_table **table);

/* A table's limits, constants and arrays, to be read until it is closed. NULL for a NULL table. */
const rgl_data_1 *rgl_data_of(const rgl_table *table);

#ifdef __cplusplus
}
#endif

#endif
