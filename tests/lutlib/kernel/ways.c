/* Every fast way to a state must end where rgl_solve does, which takes none of their short cuts:
 * batches of each width, scalar calls, prepared requests, and all of these from warm starts.
 *
 * Usage: ways TABLE ROUNDS
 * It prints each difference, and last how many answers it compared: in one phase, in two, clamped
 * and refused. */
#include <stdio.h>
#include <stdlib.h>

#include "rgl_internal.h"

#ifdef COMPILED_IN
int test_table_open(rgl_table **table);
#define OPEN(path, table) test_table_open(table)
#else
#define OPEN(path, table) rgl_open(path, table)
#endif

#define COUNT_OF(array) (int)(sizeof(array) / sizeof *(array))

enum { STATES = 203 }; /* three blocks, and a short one whose last group is not full */
enum { ANYWHERE, IN_BAND, BESIDE_BAND, BEYOND, MOSTLY_ANYWHERE, MIXED, KINDS };
enum { BATCH, SCALAR, PREPARED, CALLS };

static const int wanted[] = {RGL_PHASE,
                             RGL_P,
                             RGL_T,
                             RGL_RHO,
                             RGL_S,
                             RGL_E,
                             RGL_H,
                             RGL_QUALITY,
                             RGL_VOID_FRACTION,
                             RGL_C,
                             RGL_DPDRHO_E,
                             RGL_VISCOSITY,
                             RGL_CONDUCTIVITY,
                             RGL_PRANDTL};
enum { FIRST_ORDER = 7, WITH_TRANSPORT = 3, ALL = COUNT_OF(wanted) };

static double random_share(void) {
    static uint64_t state = 88172645463325252u;
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return (double)(state >> 11) * 0x1p-53;
}

static double between(double low, double high) { return low + (high - low) * random_share(); }
static int below(int limit) { return (int)between(0, limit); }

static int solve(const rgl_table *table, int pair, const double given[2], int count,
                 const int *properties, double *values, int options) {
    const rgl_request request = {table, pair, count, options, properties, 1, 0};
    return rgl_solve(&request, given[0], given[1], NULL, values, NULL);
}

/* Mostly between two nodes, and at times on one, if that is allowed. */
static double among(const double *nodes, size_t count, int may_hit) {
    const int last = (int)count - 1, interval = below(last);
    if (!may_hit || below(8)) return between(nodes[interval], nodes[interval + 1]);
    return nodes[below(2) ? interval : below(2) * last];
}

static double on_axis(const double *nodes, size_t count, int may_hit) {
    return below(16) ? among(nodes, count, may_hit) : nodes[below(2) ? count - 1 : 0];
}

/* The x and y of a state. One that lies beyond the range will be clamped to its edge. */
static void choose_place(const rgl_table *table, int pair, int kind, double place[2]) {
    const rgl_data_1 *data = &table->data;
    /* Statuses change at nodes and knots, so there the rounding of an inversion would decide. */
    const int y = rgl_input(data->mesh, 1), may_hit = pair == data->mesh;
    place[0] = on_axis(data->x, data->x_nodes, may_hit),
    place[1] = on_axis(data->y, data->y_nodes, may_hit);
    if (!data->band_segments || (kind != IN_BAND && kind != BESIDE_BAND)) return;
    const int side = below(2);
    const double saturated[] = {among(data->band_knots, data->band_segments + 1, may_hit),
                                kind == IN_BAND ? random_share() : side};
    double found;
    if (solve(table, RGL_P_QUALITY, saturated, 1, &y, &found, 0) >= RGL_OUT_OF_RANGE) return;
    const double offset = (below(4) ? 1 : -1) * pow(10, -between(2, 7));
    place[0] = saturated[0], place[1] = found;
    if (kind == BESIDE_BAND) place[1] += (2 * side - 1) * offset * (table->y.high - table->y.low);
}

static void choose_inputs(const rgl_table *table, int pair, int kind, double given[2]) {
    const int inputs[] = {rgl_input(pair, 0), rgl_input(pair, 1)};
    double place[2];
    if (kind == MIXED) kind = below(MOSTLY_ANYWHERE);
    if (kind == MOSTLY_ANYWHERE) kind = below(20) ? ANYWHERE : IN_BAND;
    choose_place(table, pair, kind, place);
    solve(table, table->data.mesh, place, 2, inputs, given, RGL_CLAMP);
    if (pair == table->data.mesh && kind == ANYWHERE) given[0] = place[0], given[1] = place[1];
    if (kind == BEYOND) given[below(2)] *= between(0.7, 1.4);
}

typedef struct {
    int pair, count, options;
    double given[2][STATES], expected[STATES][ALL];
    int status[STATES];
} question;

static long compared[4];

static double value_of(const double *values, int property) {
    int n = 0;
    while (wanted[n] != property) n++;
    return values[n];
}

/* What an error in property n is relative to. */
static double size_of(const rgl_table *table, const double *values, int n) {
    const double R = table->data.gas_constant, T = value_of(values, RGL_T);
    switch (wanted[n]) {
    case RGL_PHASE:
    case RGL_VOID_FRACTION:
    case RGL_QUALITY: return 1;
    case RGL_S: return R;
    case RGL_E:
    case RGL_H: return R * T;
    case RGL_P: /* a liquid's follows from the last digits of its density */
        return sqrt(values[n] * value_of(values, RGL_RHO) * R * T);
    default: return fabs(values[n]);
    }
}

/* The first property that differs, or -1. */
static int first_difference(const rgl_table *table, int status, int count, const double *found,
                            const double *expected) {
    for (int n = 0; n < count; n++) {
        /* The place of a clamped state is only sought to a share of its distance. Derivatives are
         * those before an inversion's last step, which is up to 1e-4 of a narrow patch. */
        const double tolerance = status == RGL_CLAMPED ? 1e-4 : n < FIRST_ORDER ? 1e-7 : 1e-5;
        const double error = fabs(found[n] - expected[n]) / size_of(table, expected, n);
        if (isnan(expected[n]) ? !isnan(found[n]) : !(error <= tolerance)) return n;
    }
    return -1;
}

/* Where polynomials meet only within their error, two states may have the same inputs. One of them
 * may lie in a flagged patch, or in an envelope that the table refuses. `found` includes the
 * inputs. */
static int is_another_answer(const rgl_table *table, const question *q, const double *found) {
    const int mesh = table->data.mesh;
    if (q->pair == mesh || rgl_gives_quality(q->pair)) return 0;
    double place[2], there[ALL];
    for (int k = 0; k < 2; k++) place[k] = value_of(found, rgl_input(mesh, k));
    return solve(table, mesh, place, q->count, wanted, there, 0) == RGL_OK &&
           first_difference(table, RGL_OK, q->count, found, there) < 0;
}

static void compare(const rgl_table *table, const question *q, int i, const char *way, int status,
                    const double *values, size_t stride) {
    double found[ALL] = {0};
    for (int n = 0; n < q->count; n++) found[n] = values[(size_t)n * stride];
    const int is_refused = status >= RGL_OUT_OF_RANGE;
    compared[is_refused ? 3 : status == RGL_CLAMPED ? 2 : found[0] == RGL_TWO_PHASE]++;
    const int n = first_difference(table, status, q->count, found, q->expected[i]);
    const int may_differ =
        q->status[i] <= RGL_REDUCED_ACCURACY || q->status[i] == RGL_INSIDE_PHASE_ENVELOPE;
    if (status == q->status[i] && n < 0) return;
    /* Around a critical point, T may not even rise with h, so inputs do not pin a state down. */
    if (status == RGL_REDUCED_ACCURACY && status == q->status[i] && q->pair != table->data.mesh)
        return;
    if (status == RGL_OK && may_differ && is_another_answer(table, q, found)) return;
    printf("%s, options %d: pair %d at %.17g %.17g has status %d for %d", way, q->options, q->pair,
           q->given[0][i], q->given[1][i], status, q->status[i]);
    if (n >= 0)
        printf(", and property %d is %.12g for %.12g", wanted[n], found[n], q->expected[i][n]);
    printf("\n");
}

static void ask(const rgl_table *table, const question *q, int call, double *warm) {
    static double values[ALL * STATES];
    signed char status[STATES];
    rgl_prepared *prepared;
    if (rgl_prepare(table, q->pair, q->count, wanted, q->options, &prepared)) exit(2);
    if (call == BATCH)
        rgl_states(table, q->pair, STATES, q->given[0], q->given[1], q->count, wanted, values,
                   status, warm, q->options);
    for (int i = 0; i < STATES; i++) {
        const double first = q->given[0][i], second = q->given[1][i];
        double *start = warm ? warm + 2 * i : NULL;
        if (call == BATCH) {
            compare(table, q, i, warm ? "warm batch" : "batch", status[i], values + i, STATES);
            continue;
        }
        const int found = call == PREPARED
                              ? rgl_prepared_state(prepared, first, second, values, start)
                              : rgl_state(table, q->pair, first, second, q->count, wanted, values,
                                          start, q->options);
        compare(table, q, i, warm ? "warm call" : "call", found, values, 1);
    }
    rgl_free_prepared(prepared);
}

/* Each state starts from where a state of the last question ended, and then from its own end. */
static void ask_in_every_way(const rgl_table *table, int pair, int kind) {
    static double last_ends[2 * STATES];
    static question q;
    const int widths[] = {0, RGL_NO_AVX512, RGL_NO_VECTORS}, clamp = below(2) ? RGL_CLAMP : 0;
    const int most = (table->data.surface_mask & 3) == 3 ? ALL : ALL - WITH_TRANSPORT;
    double warm[2 * STATES];
    q.pair = pair, q.count = below(2) ? FIRST_ORDER : most;
    for (int i = 0; i < STATES; i++) {
        double given[2];
        choose_inputs(table, pair, kind, given);
        q.given[0][i] = given[0], q.given[1][i] = given[1];
        q.status[i] = solve(table, pair, given, q.count, wanted, q.expected[i], clamp);
    }
    for (int width = 0; width < COUNT_OF(widths); width++) {
        q.options = widths[width] | clamp;
        for (int call = 0; call < CALLS; call++) {
            memcpy(warm, last_ends, sizeof warm);
            ask(table, &q, call, NULL), ask(table, &q, call, warm), ask(table, &q, call, warm);
        }
    }
    memcpy(last_ends, warm, sizeof warm);
}

static void require(int condition, const char *what) {
    if (!condition) printf("%s\n", what);
}

static void prepare_badly(const rgl_table *table) {
    const double x = table->x.low, y = 0.5 * (table->y.low + table->y.high);
    int properties[] = {RGL_PROPERTY_COUNT};
    double value, expected;
    rgl_prepared *prepared;
    require(rgl_prepare(table, RGL_P_T, 1, properties, 0, &prepared) == RGL_BAD_ARGUMENT &&
                !prepared,
            "an unknown property is prepared");
    require(rgl_prepared_state(prepared, x, y, &value, NULL) == RGL_BAD_ARGUMENT,
            "no request gives a state");
    require(rgl_prepare(NULL, RGL_P_T, 1, wanted, 0, &prepared) == RGL_BAD_ARGUMENT,
            "no table is prepared");
    require(rgl_prepare(table, RGL_P_T, 1, wanted, 0, NULL) == RGL_BAD_ARGUMENT,
            "a request is prepared nowhere");
    properties[0] = RGL_V;
    rgl_state(table, table->data.mesh, x, y, 1, properties, &expected, NULL, RGL_CLAMP);
    rgl_prepare(table, table->data.mesh, 1, properties, RGL_CLAMP, &prepared);
    properties[0] = RGL_T;
    rgl_prepared_state(prepared, x, y, &value, NULL);
    require(!memcmp(&value, &expected, sizeof value), "the properties are not copied");
    require(rgl_prepared_state(prepared, x, y, NULL, NULL) == RGL_BAD_ARGUMENT,
            "values go nowhere");
    rgl_free_prepared(prepared), rgl_free_prepared(NULL);
}

int main(int argc, char **argv) {
    rgl_table *table;
    if (argc != 3 || OPEN(argv[1], &table)) return 2;
    prepare_badly(table);
    for (int round = atoi(argv[2]); round > 0; round--)
        for (int pair = 0; pair < RGL_PAIR_COUNT; pair++)
            for (int kind = 0; kind < KINDS; kind++) ask_in_every_way(table, pair, kind);
    printf("%ld %ld %ld %ld\n", compared[0], compared[1], compared[2], compared[3]);
    rgl_close(table);
    return 0;
}
