/* Seeded random numbers, and spoiled copies of a table's arrays. */
#include <stdio.h>
#include <stdlib.h>

#include "rgl_internal.h"

#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static uint64_t state = 88172645463325252u;

static size_t below(size_t limit) {
    state ^= state << 13, state ^= state >> 7, state ^= state << 17;
    return (size_t)(state % limit);
}

static double between(double low, double high) {
    return low + (high - low) * (double)below(1001) / 1000;
}

static double odd(double value) {
    const double choices[] = {NAN,    INFINITY, -INFINITY,     0,          -value, 1e300, -1e300,
                              1e-300, 1e90,     value * 1.001, value * 1e6};
    return choices[below(COUNT_OF(choices))];
}

static void *copy_of(const void *values, size_t bytes) {
    return memcpy(malloc(bytes), values, bytes);
}

typedef struct {
    const double **values;
    size_t size;
} array_of_doubles;

/* Put a spoiled copy in place of one of these arrays, and return it to be freed. */
static double *spoil_one_of(const array_of_doubles *arrays, size_t count) {
    size_t which;
    do which = below(count);
    while (!arrays[which].size);
    const size_t size = arrays[which].size;
    double *spoiled = copy_of(*arrays[which].values, size * sizeof(double));
    *arrays[which].values = spoiled;
    for (size_t n = below(2) ? below(3) : below(size); n; n--) {
        const size_t at = below(3) ? below(size) : size - 1;
        spoiled[at] = odd(spoiled[at]);
    }
    return spoiled;
}

/* In half of the copies, some bytes become a number from `least` to `most`. */
static signed char *spoiled_bytes(const signed char *bytes, size_t size, int least, int most) {
    if (!size) return NULL;
    signed char *spoiled = copy_of(bytes, size);
    for (size_t n = below(2) * below(size); n; n--)
        spoiled[below(size)] = (signed char)(least + (int)below((size_t)(most - least + 1)));
    return spoiled;
}
