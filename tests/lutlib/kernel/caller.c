/* Compiles as C and as C++. Usage: caller TABLE, with lines of "pair first second" as input.
 * It prints status and all properties twice for each: from the scalar call, and from the batch. */
#include <errno.h>
#include <stdio.h>

#include "realgas_lut.h"

#ifdef COMPILED_IN
int test_table_open(rgl_table **table);
#endif

enum { COUNT = RGL_VOID_FRACTION + 1, COPIES = 11 };

int main(int argc, char **argv) {
    rgl_table *table;
#ifdef COMPILED_IN
    int status = test_table_open(&table);
#else
    int status = rgl_open(argc > 1 ? argv[1] : NULL, &table);
#endif
    (void)argc, (void)argv;
    const int reason = errno;
    printf("%d %s\n", status, rgl_status_text(status));
    if (status == RGL_FILE_UNREADABLE) printf("errno %d\n", reason);
    int pair, properties[COUNT];
    double first[COPIES], second[COPIES], values[COUNT * COPIES], warm[2] = {0, 0};
    signed char statuses[COPIES];
    for (int k = 0; k < COUNT; k++) properties[k] = k;
    while (table && scanf("%d %lf %lf", &pair, first, second) == 3) {
        printf("%d",
               rgl_state(table, pair, first[0], second[0], COUNT, properties, values, warm, 0));
        for (int k = 0; k < COUNT; k++) printf(" %.17g", values[k]);
        for (int i = 1; i < COPIES; i++) first[i] = first[0], second[i] = second[0];
        rgl_states(table, pair, COPIES, first, second, COUNT, properties, values, statuses, NULL,
                   0);
        printf("\n%d", statuses[COPIES - 1]);
        for (int k = 0; k < COUNT; k++) printf(" %.17g", values[k * COPIES + COPIES - 1]);
        printf("\n");
    }
    rgl_close(table);
    return 0;
}
