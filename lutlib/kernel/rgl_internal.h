/* What the kernel's files share: the table in memory, and a checked request. */
#ifndef RGL_INTERNAL_H
#define RGL_INTERNAL_H

#include <math.h>
#include <stdint.h>
#include <string.h>

#include "realgas_lut.h"
#include "rgl_axis.h"

#define RGL_PAIR_COUNT (RGL_RHO_S + 1)
#define RGL_PROPERTY_COUNT (RGL_VOID_FRACTION + 1)
#define RGL_MAX_AXIS_NODES 1000000
#define RGL_MAX_NODES 30000000
#define RGL_MAX_SEGMENTS 20000
#define RGL_CURVE_TERMS 8 /* coefficients of one segment of one curve */
#define RGL_PATCH_QUANTITIES 3
#define RGL_SURFACE_COUNT 4
#define RGL_ENHANCEMENT 3 /* the surface that holds the base of conductivity's critical part */

/* Sets of properties, with one bit for each. */
#define RGL_ONLY(property) ((uint64_t)1 << (property))
#define RGL_WITH_ENTROPY (RGL_ONLY(RGL_S) | RGL_ONLY(RGL_G))
#define RGL_TRANSPORT_RATIOS                                                                       \
    (RGL_ONLY(RGL_PRANDTL) | RGL_ONLY(RGL_KINEMATIC_VISCOSITY) | RGL_ONLY(RGL_THERMAL_DIFFUSIVITY))
#define RGL_WITH_VISCOSITY                                                                         \
    (RGL_ONLY(RGL_VISCOSITY) | RGL_ONLY(RGL_PRANDTL) | RGL_ONLY(RGL_KINEMATIC_VISCOSITY))
#define RGL_WITH_CONDUCTIVITY                                                                      \
    (RGL_ONLY(RGL_CONDUCTIVITY) | RGL_ONLY(RGL_PRANDTL) | RGL_ONLY(RGL_THERMAL_DIFFUSIVITY))
#define RGL_WITH_TRANSPORT (RGL_WITH_VISCOSITY | RGL_WITH_CONDUCTIVITY)
#define RGL_WITH_SECOND_ORDER                                                                      \
    ((RGL_ONLY(RGL_VISCOSITY) - RGL_ONLY(RGL_CP)) | RGL_ONLY(RGL_PRANDTL) |                        \
     RGL_ONLY(RGL_THERMAL_DIFFUSIVITY))

/* A cell with no flag but LIQUID is plain: wholly in one phase and in range, and accurate. */
enum { RGL_CELL_LIQUID = 1, RGL_CELL_CUT = 2, RGL_CELL_REDUCED = 4, RGL_CELL_ROUGH_TRANSPORT = 8 };

/* The edges of the range and the sides of the band, laid out for speed; see rgl_outline.h. */
typedef struct {
    rgl_axis x; /* its intervals are the pieces */
    struct rgl_piece *pieces;
    size_t piece_count;
    double *segments;           /* the band's own curves, as quads */
    float (*interior)[2];       /* for coarse bins of x: y between these lies in the band */
    rgl_axis patches;           /* on a mixture's patch_knots */
    double band_low, band_high; /* the x between which pieces have the band */
    double scales[RGL_G];       /* by property: what it is small against, where it crosses zero */
    void *storage;              /* of the pieces, which are aligned within it */
} rgl_outline;

/* First guesses of (x, y) for one input pair; see rgl_seeds.h. */
typedef struct {
    double *zones; /* for each line, two quads: its zones' bounds, and their change to the next */
    float *nodes;  /* [line][zone][step][2] */
    unsigned char *wet; /* for each node: the cell that it starts has a corner in two phases */
    int lines, steps;
    int line_input;  /* which input is constant along a line, 0 or 1 */
    int log_zones;   /* how many zones, from the first, hold ln x */
    int per_density; /* the others hold x / rho, instead of x */
    double first_line, lines_per_unit;
    double direction; /* 1 if the other input rises from zone to zone, else -1 */
} rgl_seeds;

#define RGL_CORNERS 4
#define RGL_BOUNDARY_AXES 3 /* p and both shares */
#define RGL_PROFILE_POINTS 9

/* First guesses for a table with variables: H, E and S of each corner's parcel along one isobar.
 * S lacks the entropy of mixing. */
typedef struct {
    double p, log_p, T[RGL_PROFILE_POINTS];
    double H[RGL_PROFILE_POINTS][RGL_CORNERS];
    double E[RGL_PROFILE_POINTS][RGL_CORNERS];
    double S[RGL_PROFILE_POINTS][RGL_CORNERS];
    double isochoric_S[RGL_PROFILE_POINTS][RGL_CORNERS]; /* S - R ln T */
} rgl_profile;

/* The polynomials that weight some layers. */
typedef struct {
    const signed char *degrees;
    size_t count;
    int highest[2];    /* in each share */
    int is_one_series; /* the degrees are 0, 1, 2 and so on, of the first share alone */
} rgl_basis;

/* What opening a table with variables derives; see rgl_layers.h. */
typedef struct {
    double R[RGL_CORNERS]; /* of each corner's parcel, in J/K */
    rgl_basis potential, surfaces;
    double clear_from, clear_to; /* between these T, no state is beyond the boundary */
    rgl_axis boundary[RGL_BOUNDARY_AXES];
    rgl_profile profile;
} rgl_layer_index;

struct rgl_table {
    rgl_data_1 data;
    rgl_envelope_2 envelope;
    rgl_axis x, y;
    size_t rows, columns; /* cells of the main sheet */
    int plain;            /* no cell has a flag */
    int bounded;          /* its numbers are fit for rgl_quick.h */
    int lanes;            /* the most that the processor has, asked once */
    uint64_t properties;  /* the set of those that it has data for */
    double hottest_twin;  /* a T above which no state has a twin, or 0; see rgl_twins.h */
    rgl_outline outline;
    rgl_seeds seeds[RGL_PAIR_COUNT]; /* none for the mesh's own pair, or with a quality */
    void *storage;                   /* freed with the table */
    /* With variables, a table has these in place of an outline and seeds, and is not `bounded`. */
    rgl_layers_2 layers;
    rgl_layer_index layer_index;
};

typedef struct {
    const rgl_table *table;
    int pair, count, options;
    const int *properties;
    size_t stride;   /* between the properties of one state */
    uint64_t wanted; /* one bit for each property, once a quick way has been chosen */
} rgl_request;

typedef struct {
    size_t size;
    const double *first, *second;
    double *values, *warm;
    signed char *status;
} rgl_batch;

/* The property that is input 0 or 1 of a pair. */
RGL_INLINE int rgl_input(int pair, int which) {
    static const unsigned char inputs[][2] = {
        {RGL_P, RGL_T},       {RGL_P, RGL_H},   {RGL_RHO, RGL_E}, {RGL_P, RGL_S},
        {RGL_P, RGL_RHO},     {RGL_RHO, RGL_T}, {RGL_H, RGL_S},   {RGL_P, RGL_QUALITY},
        {RGL_T, RGL_QUALITY}, {RGL_T, RGL_S},   {RGL_P, RGL_E},   {RGL_RHO, RGL_H},
        {RGL_RHO, RGL_S}};
    return inputs[pair][which];
}

RGL_INLINE int rgl_gives(int pair, int property) {
    return rgl_input(pair, 0) == property || rgl_input(pair, 1) == property;
}

RGL_INLINE int rgl_gives_quality(int pair) {
    return pair == RGL_P_QUALITY || pair == RGL_T_QUALITY;
}

/* Whether a pair has T, and another input that says where on that isotherm the state lies. */
RGL_INLINE int rgl_is_on_isotherm(int pair) { return pair == RGL_RHO_T || pair == RGL_T_S; }

RGL_INLINE int rgl_is_logarithmic(int property) { return property == RGL_P || property == RGL_RHO; }

/* Far beyond a fluid's numbers in SI, yet small enough for the rules of rgl_quick.h. */
#define RGL_BOUND 1e12

/* By the bits without the sign, because comparing a NaN can trap. */
RGL_INLINE int rgl_is_bounded(double value) {
    return rgl_bits(value) << 1 <= rgl_bits(RGL_BOUND) << 1;
}

RGL_INLINE double lesser(double a, double b) { return a < b ? a : b; }
RGL_INLINE double greater(double a, double b) { return a > b ? a : b; }

/* NaN becomes `low`. */
RGL_INLINE double rgl_clamp(double value, double low, double high) {
    return lesser(greater(value, low), high);
}

/* The limits that hold for an input by itself. */
RGL_INLINE void rgl_limits_of(const rgl_data_1 *data, int property, double *low, double *high) {
    switch (property) {
    case RGL_P: *low = data->p_min, *high = data->p_max; break;
    case RGL_T: *low = data->T_min, *high = data->T_max; break;
    case RGL_RHO: *low = 1e-30, *high = 1e30; break;
    case RGL_QUALITY: *low = 0, *high = 1; break;
    default: *low = -1e30, *high = 1e30;
    }
}

/* Of a pair without quality, the input that is met along a line of equal x: 0 or 1. The other one
 * then is x, or decides it. */
RGL_INLINE int rgl_inner_input(int mesh, int pair) {
    if (rgl_input(pair, 0) == rgl_input(mesh, 0)) return 1;
    return !(rgl_input(pair, 1) == rgl_input(mesh, 0) || pair == RGL_H_S || pair == RGL_T_S);
}

RGL_INLINE int rgl_gives_x(int mesh, int pair) { return rgl_gives(pair, rgl_input(mesh, 0)); }

/* Whether halley_step serves. It is for the inversion that CFD codes ask most. */
RGL_INLINE int rgl_has_halley_step(int mesh, int degree, int pair) {
    return mesh == RGL_P_H && degree == 3 && pair == RGL_RHO_E;
}

/* Beside the band, the phase for a temperature is the curve's to decide, and not a sheet's. */
RGL_INLINE int rgl_curve_decides_phase(const rgl_data_1 *data, int pair) {
    return rgl_gives(pair, RGL_T) && data->mesh == RGL_P_H && data->band_segments;
}

RGL_INLINE int rgl_holds_envelope(const rgl_table *table) { return table->envelope.seam > 0; }

/* rgl_solve.c: one state of any kind. `guess` is NULL or (x, y); `solution` is NULL or receives it.
 */
int rgl_solve(const rgl_request *request, double first, double second, const double *guess,
              double *values, double *solution);

/* A quick way gives one state of status RGL_OK, or else returns 0. `place` brings a guess of (x,
 * y), or zeros. It receives the solution, or a guess for the stages. */
typedef int rgl_quick_way(const rgl_request *request, double first, double second, double *values,
                          double place[2]);

/* rgl_quick_*.c. The ways for a mesh's own inputs are in the order of its rgl_pair. */
typedef struct {
    rgl_quick_way *first_order[3], *bicubic[3], *by_halley, *any;
} rgl_quick_ways;

extern const rgl_quick_ways rgl_quick_portable, rgl_quick_avx2;

/* rgl_twins.c: the table's `hottest_twin`. */
double rgl_hottest_twin(const rgl_table *table);

/* rgl_bounds.c: once the seeds are made. */
int rgl_is_table_bounded(const rgl_table *table);

/* rgl_outline.c, and then rgl_seeds.c. Each part must be freed even if making it failed. */
int rgl_make_outline(rgl_table *table);
void rgl_free_outline(rgl_outline *outline);
int rgl_make_seeds(rgl_table *table);
void rgl_free_seeds(rgl_seeds *seeds);

/* rgl_batch_*.c: each returns the largest status. */
int rgl_batch_portable(const rgl_request *request, const rgl_batch *batch);
int rgl_batch_avx2(const rgl_request *request, const rgl_batch *batch);
int rgl_batch_avx512(const rgl_request *request, const rgl_batch *batch);

/* rgl_single_*.c: the same for a batch of one state. */
int rgl_single_portable(const rgl_request *request, const rgl_batch *batch);
int rgl_single_avx2(const rgl_request *request, const rgl_batch *batch);

/* rgl_processor.c: the most lanes that this processor and compiler have; it is slow to ask. */
int rgl_widest_lanes(void);

/* The lanes that a look-up takes, given the widest and the options. */
RGL_INLINE int rgl_lanes(int widest, int options) {
    if (options & RGL_NO_VECTORS) return RGL_PORTABLE_LANES;
    return widest == 8 && options & RGL_NO_AVX512 ? 4 : widest;
}

/* rgl_lookup.c */
int rgl_is_well_formed(const rgl_request *request);
int rgl_check_property(const rgl_table *table, int property);
int rgl_check_request(const rgl_request *request);
int rgl_fail_batch(const rgl_request *request, const rgl_batch *batch, int status);
int rgl_run_batch(const rgl_request *request, const rgl_batch *batch);

/* rgl_bytes.c: a whole file. Free it even if loading failed. */
typedef struct {
    unsigned char *start;
    size_t size;
    int mapped;
    int system_error; /* the errno of a failure, or 0 */
} rgl_bytes;

int rgl_load_bytes(const char *path, rgl_bytes *bytes);
void rgl_free_bytes(rgl_bytes *bytes);

/* rgl_table.c: the sizes alone, so that a loader can ask before it allocates. */
int rgl_check_sizes(const rgl_data_2 *data);

/* rgl_table.c: any table; `layers` is NULL if it has no variables. */
int rgl_create(const rgl_data_2 *data, const rgl_layers_2 *layers, rgl_table **table);

/* rgl_table.c: whether numbers are finite and rise strictly. */
int rgl_rises(const double *values, size_t count);

#endif
