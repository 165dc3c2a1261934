/* A caller of a table with two variables, with floating-point traps on where glibc has them.
 * Usage: varying TABLE, with lines of "pair first second x1 x2" as input. It prints the variables,
 * the statuses of calls that must be refused, and then status and all properties twice for each
 * line: from the scalar call, and from a batch. */
#define _GNU_SOURCE
#include <fenv.h>
#include <stdio.h>

#include "realgas_lut.h"

#ifdef COMPILED_IN
int test_table_open(rgl_table **table);
#endif

enum { PLAIN = RGL_VOID_FRACTION + 1, COPIES = 19 };
enum { COUNT = PLAIN + RGL_DEDX2_PT + 1 - RGL_GAS_CONSTANT };

int main(int argc, char **argv) {
    rgl_table *table;
    rgl_prepared *prepared;
    int pair, properties[COUNT];
    double first[COPIES] = {0}, second[COPIES] = {0}, x[2] = {0, 0}, xs[2 * COPIES];
    double values[COUNT * COPIES], warm[2] = {0, 0};
    signed char statuses[COPIES];
#ifdef __GLIBC__
    feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
#endif
#ifdef COMPILED_IN
    if (test_table_open(&table)) return 2;
#else
    if (argc < 2 || rgl_open(argv[1], &table)) return 2;
#endif
    (void)argc, (void)argv;
    for (int k = 0; k < COUNT; k++) properties[k] = k < PLAIN ? k : k - PLAIN + RGL_GAS_CONSTANT;
    for (int k = 0; k < rgl_variable_count(table); k++) {
        double lowest, highest;
        const char *name = rgl_variable(table, k, &lowest, &highest);
        printf("%s %g %g ", name, lowest, highest);
    }
    printf("\n%d ", rgl_state(table, RGL_P_T, 1e5, 900, 3, properties, values, NULL, 0));
    printf("%d ", rgl_states(table, 0, 1, first, second, 3, properties, values, statuses, NULL, 0));
    printf("%d ", rgl_prepare(table, RGL_P_T, 3, properties, 0, &prepared));
    printf("%d\n", rgl_state_at(table, RGL_P_T, 1e5, 900, 1, x, 3, properties, values, NULL, 0));
    while (scanf("%d %lf %lf %lf %lf", &pair, first, second, x, x + 1) == 5) {
        printf("%d", rgl_state_at(table, pair, *first, *second, 2, x, COUNT, properties, values,
                                  warm, 0));
        for (int k = 0; k < COUNT; k++) printf(" %.17g", values[k]);
        for (int i = 0; i < COPIES; i++)
            first[i] = first[0], second[i] = second[0], xs[i] = x[0], xs[COPIES + i] = x[1];
        rgl_states_at(table, pair, COPIES, first, second, 2, xs, COUNT, properties, values,
                      statuses, NULL, 0);
        printf("\n%d", statuses[COPIES - 1]);
        for (int k = 0; k < COUNT; k++) printf(" %.17g", values[k * COPIES + COPIES - 1]);
        printf("\n");
    }
    rgl_close(table);
    return 0;
}
