/* Call the C API under one floating-point environment after another. No call may trap or change the
 * environment, and every answer must be the same as under the first, the default one.
 *
 * Usage: traps TABLE SPOILED_COPIES [DAMAGED_FILE...]
 * It prints the status of each damaged file, then how many look-ups it compared and how many of
 * those had an answer. Outside `quiet` stretches the program itself does no arithmetic. */
#define _GNU_SOURCE
#include <fenv.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "rgl_internal.h"

#ifdef __x86_64__
#include <xmmintrin.h>
#endif

#ifdef COMPILED_IN
int test_table_open(rgl_table **table);
#define OPEN(path, table) test_table_open(table)
#else
#define OPEN(path, table) rgl_open(path, table)
#endif

#define USUAL_TRAPS (FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW)
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

enum { STATES = 70, ALL = RGL_PROPERTY_COUNT }; /* a whole block and a short one */

static const struct {
    int traps, flags, rounding;
    int denormals; /* x86-64 only: 1 traps on them, 2 flushes them */
} environments[] = {
    {0, 0, FE_TONEAREST, 0},
    {USUAL_TRAPS, 0, FE_TONEAREST, 0},
    {USUAL_TRAPS, FE_INEXACT | FE_UNDERFLOW, FE_UPWARD, 0},
    {FE_ALL_EXCEPT, 0, FE_TOWARDZERO, 1},
    {0, FE_ALL_EXCEPT, FE_DOWNWARD, 0},
    {USUAL_TRAPS, FE_INEXACT, FE_TONEAREST, 2},
};

static void quiet(void) { fesetenv(FE_DFL_ENV); }

static void enter(size_t which) {
    quiet();
    feraiseexcept(environments[which].flags);
    fesetround(environments[which].rounding);
    feenableexcept(environments[which].traps);
#ifdef __x86_64__
    if (environments[which].denormals == 1) _mm_setcsr(_mm_getcsr() & ~0x0100u);
    if (environments[which].denormals == 2) _mm_setcsr(_mm_getcsr() | 0x8040u);
#endif
}

static uint64_t present_environment(void) {
#ifdef __x86_64__
    uint16_t control, status;
    __asm__ volatile("fnstcw %0; fnstsw %1" : "=m"(control), "=m"(status));
    return (uint64_t)_mm_getcsr() << 32 | (uint64_t)control << 16 | (status & 0xffu);
#else
    return (uint64_t)fegetround() << 32 | (uint64_t)fegetexcept() << 16 |
           (uint64_t)fetestexcept(FE_ALL_EXCEPT);
#endif
}

static void require(int condition, const char *what) {
    if (condition) return;
    fprintf(stderr, "%s\n", what);
    exit(1);
}

#define UNCHANGED_BY(call)                                                                         \
    do {                                                                                           \
        const uint64_t before = present_environment();                                             \
        call;                                                                                      \
        require(present_environment() == before, "the environment changed in " #call);             \
    } while (0)

static size_t below(size_t limit) {
    static uint64_t state = 88172645463325252u;
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return (size_t)(state % limit);
}

static double between(double low, double high) {
    return low + (high - low) * (double)below(1001) / 1000;
}

static double odd_number(void) {
    const uint64_t signalling_bits = 0x7ff0000000000001u;
    double signalling;
    memcpy(&signalling, &signalling_bits, sizeof signalling);
    const double choices[] = {NAN,   signalling, INFINITY, 0,    5e-324, DBL_MIN, 1e-200,
                              1e-23, 1e-12,      1,        1e12, 1e30,   1e200,   DBL_MAX};
    const double value = choices[below(COUNT_OF(choices))];
    return below(3) ? value : -value;
}

typedef struct {
    int pair, options, count, properties[ALL], is_warm;
    double given[2][STATES], warm[2 * STATES];
} question;

/* Index 0 is from scalar calls, and 1 from a batch. */
typedef struct {
    double values[2][ALL * STATES], warm[2][2 * STATES];
    signed char status[2][STATES];
} answer;

/* States all over a sound table, with odd numbers among them. */
static void make_question(const rgl_table *sound, int pair, question *q) {
    const int inputs[] = {rgl_input(pair, 0), rgl_input(pair, 1)};
    const int counts[] = {RGL_QUALITY, RGL_VISCOSITY, ALL};
    q->pair = pair, q->options = (int)below(8), q->is_warm = (int)below(2);
    q->count = counts[below(COUNT_OF(counts))];
    for (int n = 0; n < ALL; n++) q->properties[n] = n;
    if (!below(30)) q->properties[0] = ALL; /* a call that fails as a whole */
    for (int i = 0; i < STATES; i++) {
        double given[2], *warm = q->warm + 2 * i;
        warm[0] = between(sound->x.low, sound->x.high),
        warm[1] = between(sound->y.low, sound->y.high);
        rgl_state(sound, sound->data.mesh, warm[0], warm[1], 2, inputs, given, NULL, RGL_CLAMP);
        for (int k = 0; k < 2; k++) {
            q->given[k][i] = below(8) ? given[k] : odd_number();
            if (!below(3)) warm[k] = odd_number();
        }
    }
}

static void ask(const rgl_table *table, const question *q, answer *a) {
    memset(a, 0, sizeof *a);
    for (int k = 0; k < 2; k++) memcpy(a->warm[k], q->warm, sizeof q->warm);
    rgl_prepared *prepared;
    UNCHANGED_BY(rgl_prepare(table, q->pair, q->count, q->properties, q->options, &prepared));
    for (int i = 0; i < STATES; i++) {
        const double first = q->given[0][i], second = q->given[1][i];
        double *values = a->values[0] + ALL * i, *warm = q->is_warm ? a->warm[0] + 2 * i : NULL;
        int status;
        if (i % 2) UNCHANGED_BY(status = rgl_prepared_state(prepared, first, second, values, warm));
        else
            UNCHANGED_BY(status = rgl_state(table, q->pair, first, second, q->count, q->properties,
                                            values, warm, q->options));
        a->status[0][i] = (signed char)status;
    }
    rgl_free_prepared(prepared);
    UNCHANGED_BY(rgl_states(table, q->pair, STATES, q->given[0], q->given[1], q->count,
                            q->properties, a->values[1], a->status[1],
                            q->is_warm ? a->warm[1] : NULL, q->options));
}

static long compared, answered;

static void ask_everywhere(const rgl_table *sound, const rgl_table *table, int pair,
                           size_t environment_count) {
    static question q;
    static answer expected, found;
    quiet();
    make_question(sound, pair, &q);
    ask(table, &q, &expected);
    for (size_t which = 1; which < environment_count; which++) {
        enter(which);
        ask(table, &q, &found);
        /* Flushing may turn a denormal input into zero. */
        require(environments[which].denormals == 2 || !memcmp(&found, &expected, sizeof found),
                "an answer depends on the environment");
    }
    for (int i = 0; i < STATES; i++)
        compared++, answered += expected.status[0][i] < RGL_OUT_OF_RANGE;
}

static void *copy_of(const void *values, size_t bytes) {
    return memcpy(malloc(bytes), values, bytes);
}

/* Spoil the same coefficients in every polynomial, so that each look-up meets them. Zeros make
 * divisors vanish, changed signs make states unstable, and the numbers near RGL_BOUND try the
 * limits of the code that runs with traps on. */
static double *spoiled_polynomials(const double *sound, size_t count, size_t terms) {
    if (!count) return NULL;
    double *spoiled = copy_of(sound, count * terms * sizeof(double));
    const size_t one_in = 1 + below(terms), changes_signs = !below(3);
    for (size_t term = 0; term < terms; term++) {
        if (below(one_in)) continue;
        const double value = below(3) ? 0 : odd_number(), factor = below(2) ? -1 : -1e3;
        for (size_t at = term; at < count * terms; at += terms)
            spoiled[at] = changes_signs ? factor * spoiled[at] : value;
    }
    return spoiled;
}

static void ask_a_spoiled_copy(const rgl_table *sound) {
    quiet();
    rgl_data_1 d = sound->data;
    rgl_envelope_2 e = sound->envelope;
    const size_t cells = (sound->rows + d.liquid_rows) * sound->columns;
    const size_t terms = (size_t)((d.degree + 1) * (d.degree + 1)), floats = 16 * RGL_SURFACE_COUNT;
    double *potential = spoiled_polynomials(d.potential, cells, terms);
    double *patches = spoiled_polynomials(e.patches, e.patch_count * RGL_PATCH_QUANTITIES,
                                          RGL_CURVE_TERMS * RGL_CURVE_TERMS);
    float *surfaces = copy_of(d.surfaces, cells * floats * sizeof(float));
    d.potential = potential, d.surfaces = surfaces, e.patches = patches;
    if (!below(4)) {
        const float value = (float)odd_number();
        for (size_t at = below(floats); at < cells * floats; at += floats) surfaces[at] = value;
    }
    double *constants[] = {&d.gas_constant, &d.T_critical,   &d.p_critical, &d.rho_critical,
                           &d.T_min,        &d.T_max,        &d.p_min,      &d.p_max,
                           &d.edge_slack,   &d.T_enhancement};
    if (!below(3)) *constants[below(COUNT_OF(constants))] = odd_number();

    const rgl_data_2 data = {d, e};
    rgl_table *table;
    enter(1);
    UNCHANGED_BY(rgl_create_2(&data, &table));
    for (int pair = 0; pair < RGL_PAIR_COUNT; pair++) ask_everywhere(sound, table, pair, 2);
    rgl_close(table);
    free(potential), free(patches), free(surfaces);
}

int main(int argc, char **argv) {
    rgl_table *table = NULL;
    int status = 0;
    require(argc >= 3, "usage: traps TABLE SPOILED_COPIES [DAMAGED_FILE...]");
    /* HDF5 starts in the first call, so that one has every trap on. */
    const size_t for_opening[] = {3, 4, 1};
    for (size_t k = 0; k < COUNT_OF(for_opening); k++) {
        enter(for_opening[k]);
        UNCHANGED_BY(rgl_close(table));
        UNCHANGED_BY(status = OPEN(argv[1], &table));
        require(status == RGL_OK, rgl_status_text(status));
    }
    require(table->bounded, "a sound table is kept from the quick way");
    for (int k = 3; k < argc; k++) {
        rgl_table *damaged;
        UNCHANGED_BY(status = rgl_open(argv[k], &damaged));
        printf("%d ", status);
    }
    for (int round = 0; round < 8; round++)
        for (int pair = 0; pair < RGL_PAIR_COUNT; pair++)
            ask_everywhere(table, table, pair, COUNT_OF(environments));
    for (int copy = atoi(argv[2]); copy > 0; copy--) ask_a_spoiled_copy(table);
    enter(1); /* for the libraries' exit handlers */
    rgl_close(table);
    printf("%ld %ld\n", compared, answered);
    return 0;
}
