/* Load a table through libnetcdf, without trusting the file. See docs/file-format.md. */
#include "rgl_fpenv.h"
#include "rgl_layers.h"

#ifndef RGL_WITH_NETCDF

int rgl_open(const char *path, rgl_table **table) {
    (void)path;
    if (table) *table = NULL;
    return RGL_NO_NETCDF;
}

#else

#include <errno.h>
#include <netcdf.h>
#include <netcdf_mem.h>
#include <stdio.h>
#include <stdlib.h>

#define FORMAT_VERSION 2 /* the newest; every earlier one is read too */
#define HEAD_SIZE 64     /* holds the part of an HDF5 superblock that is read here */
#define SEAL_SIZE 16
#define FIXED_ARRAYS 14 /* those of rgl_data_2; those of rgl_layers_2 follow */
#define ARRAY_COUNT 28
#define MAX_RANK 6
#define MAX_TEXT (32u << 20)
#define SLAB 65536             /* values read at a time */
#define LARGEST_SLAB (1 << 23) /* values; 64 MiB */
#define BEST_COMPRESSION 1100  /* deflate reaches 1032 to 1 at most */

/* An array that look-ups need, and where it goes. */
typedef struct {
    const char *name;
    int rank;
    size_t shape[MAX_RANK], item_size;
    void *values;
    int loaded;
} array;

typedef struct {
    int file;
    double file_size, values_read;
    uint32_t crc, crc_table[8][256];
    rgl_data_2 data;
    rgl_layers_2 layers;
    array arrays[ARRAY_COUNT];
    int array_count;
    unsigned scalars_loaded;
    void *storage;
} loader;

static void make_crc_table(loader *l) {
    for (uint32_t byte = 0; byte < 256; byte++) {
        uint32_t crc = byte;
        for (int k = 0; k < 64; k++) {
            crc = (crc >> 1) ^ (crc & 1 ? 0xedb88320u : 0);
            l->crc_table[k / 8][byte] = crc;
        }
    }
}

/* Eight bytes, the lowest first. */
static void add_word_to_crc(loader *l, uint64_t bits) {
    bits ^= l->crc;
    l->crc = 0;
    for (int k = 0; k < 8; k++) l->crc ^= l->crc_table[7 - k][(bits >> 8 * k) & 0xff];
}

static void add_bytes_to_crc(loader *l, const unsigned char *bytes, size_t count) {
    for (; count >= 8; bytes += 8, count -= 8) {
        uint64_t bits = 0;
        for (int k = 0; k < 8; k++) bits |= (uint64_t)bytes[k] << 8 * k;
        add_word_to_crc(l, bits);
    }
    while (count--) l->crc = (l->crc >> 8) ^ l->crc_table[0][(l->crc ^ *bytes++) & 0xff];
}

/* A global text attribute, for the caller to free, or NULL. */
static char *read_text(int file, const char *name) {
    nc_type type;
    size_t length;
    char *text = NULL, *string = NULL;
    if (nc_inq_att(file, NC_GLOBAL, name, &type, &length) || length > MAX_TEXT) return NULL;
    if (type == NC_CHAR && (text = calloc(length + 1, 1)) &&
        nc_get_att_text(file, NC_GLOBAL, name, text)) {
        free(text);
        return NULL;
    }
    if (type == NC_STRING && length == 1 && !nc_get_att_string(file, NC_GLOBAL, name, &string)) {
        if (string && (text = malloc(strlen(string) + 1))) strcpy(text, string);
        nc_free_string(1, &string);
    }
    return text;
}

/* The position of an attribute's text among some choices, or -1. */
static int read_choice(int file, const char *name, const char *const *choices, int count) {
    char *text = read_text(file, name);
    while (count-- && !(text && !strcmp(text, choices[count]))) continue;
    free(text);
    return count;
}

static size_t dimension(int file, const char *name) {
    int id;
    size_t length;
    return nc_inq_dimid(file, name, &id) || nc_inq_dimlen(file, id, &length) ? 0 : length;
}

static size_t count_of(const size_t *shape, int rank) {
    return rank ? *shape * count_of(shape + 1, rank - 1) : 1;
}

/* List the arrays of rgl_layers_2, if the table has variables. */
static int read_layer_header(loader *l) {
    static const char *const step_names[] = {"p_step", "first_step", "second_step"};
    const rgl_data_1 *d = &l->data.base;
    rgl_layers_2 *v = &l->layers;
    const size_t rows = d->x_nodes - 1, columns = d->y_nodes - 1, terms = (size_t)d->degree + 1;
    const size_t variables = v->variable_count = dimension(l->file, "variable");
    if (!variables) return RGL_OK;
    const size_t groups = v->group_count = dimension(l->file, "group");
    const size_t polynomials = v->polynomial_count = dimension(l->file, "polynomial_layer");
    const size_t roots = v->root_count = dimension(l->file, "root_layer");
    const size_t surfaces = v->surface_layer_count = dimension(l->file, "surface_layer");
    size_t *n = v->boundary_steps;
    for (int axis = 0; axis < RGL_BOUNDARY_AXES; axis++)
        n[axis] = dimension(l->file, step_names[axis]);
    const size_t f8 = sizeof(double), f4 = sizeof(float);
    const array arrays[ARRAY_COUNT - FIXED_ARRAYS] = {
        {"variable_names", 2, {variables, RGL_NAME_LENGTH}, 1, NULL, 0},
        {"variable_ranges", 2, {variables, RGL_RANGE_QUANTITIES}, f8, NULL, 0},
        {"parcels", 2, {RGL_PARCEL_QUANTITIES, RGL_CORNERS}, f8, NULL, 0},
        {"groups", 2, {groups, RGL_CORNERS}, f8, NULL, 0},
        {"layer_degrees", 2, {polynomials, 2}, 1, NULL, 0},
        {"root_powers", 2, {roots, groups}, 1, NULL, !roots},
        {"surface_degrees", 2, {surfaces, 2}, 1, NULL, 0},
        {"layers", 5, {rows, columns, polynomials + roots, terms, terms}, f8, NULL, 0},
        {"surface_layers", 6, {rows, columns, RGL_LAYERED_SURFACES, surfaces, 4, 4}, f4, NULL, 0},
        {"boundary_p", 1, {n[0] + 1}, f8, NULL, 0},
        {"boundary_first", 1, {n[1] + 1}, f8, NULL, 0},
        {"boundary_second", 1, {n[2] + 1}, f8, NULL, 0},
        {"boundary", 5, {n[0], n[1], n[2], 2, RGL_VERTICES}, f4, NULL, 0},
        {"boundary_status", 3, {n[0], n[1], n[2]}, 1, NULL, 0}};
    memcpy(l->arrays + FIXED_ARRAYS, arrays, sizeof arrays);
    l->array_count = ARRAY_COUNT;
    return rgl_check_layer_sizes(v);
}

static int read_header(loader *l) {
    static const char *const format[] = {"realgas-lut"}, *const meshes[] = {"pT", "ph", "rhoe"};
    static const char *const methods[] = {"bicubic", "biquintic"};
    static const char *const axes[][2] = {{"p", "T"}, {"p", "h"}, {"rho", "e"}};
    rgl_data_1 *d = &l->data.base;
    size_t length;
    int version;
    if (read_choice(l->file, "format_name", format, 1)) return RGL_FILE_FOREIGN;
    if (nc_inq_attlen(l->file, NC_GLOBAL, "format_version", &length) || length != 1 ||
        nc_get_att_int(l->file, NC_GLOBAL, "format_version", &version) || version < 1)
        return RGL_BAD_TABLE;
    if (version > FORMAT_VERSION) return RGL_FILE_TOO_NEW;
    if ((d->mesh = read_choice(l->file, "inputs", meshes, 3)) < 0) return RGL_BAD_TABLE;
    d->degree = 3 + 2 * read_choice(l->file, "method", methods, 2);
    const size_t nx = d->x_nodes = dimension(l->file, axes[d->mesh][0]);
    const size_t ny = d->y_nodes = dimension(l->file, axes[d->mesh][1]);
    const size_t rows = dimension(l->file, "row"), terms = (size_t)d->degree + 1;
    const size_t ranges = d->range_segments = dimension(l->file, "range_segment");
    const size_t bands = d->band_segments = dimension(l->file, "band_segment");
    const size_t lobes = l->data.envelope.lobe_segments = dimension(l->file, "lobe_segment");
    const size_t patches = l->data.envelope.patch_count = dimension(l->file, "patch");
    d->liquid_rows = rows - (nx - 1);
    const array arrays[FIXED_ARRAYS] = {
        {axes[d->mesh][0], 1, {nx}, sizeof(double), NULL, 0},
        {axes[d->mesh][1], 1, {ny}, sizeof(double), NULL, 0},
        {"potential", 4, {rows, ny - 1, terms, terms}, sizeof(double), NULL, 0},
        {"range_knots", 1, {ranges + 1}, sizeof(double), NULL, 0},
        {"range", 3, {ranges, 2, RGL_CURVE_TERMS}, sizeof(double), NULL, 0},
        {"band_knots", 1, {bands + 1}, sizeof(double), NULL, !bands},
        {"band", 4, {bands, 2, 4, RGL_CURVE_TERMS}, sizeof(double), NULL, !bands},
        {"surfaces", 5, {rows, ny - 1, RGL_SURFACE_COUNT, 4, 4}, sizeof(float), NULL, 0},
        {"cell_flags", 2, {nx - 1, ny - 1}, 1, NULL, 0},
        {"lobe_knots", 1, {lobes + 1}, sizeof(double), NULL, !lobes},
        {"lobe", 4, {lobes, 2, 4, RGL_CURVE_TERMS}, sizeof(double), NULL, !lobes},
        {"patch_knots", 1, {patches + 1}, sizeof(double), NULL, !patches},
        {"patches",
         4,
         {patches, RGL_PATCH_QUANTITIES, RGL_CURVE_TERMS, RGL_CURVE_TERMS},
         sizeof(double),
         NULL,
         !patches},
        {"patch_status", 1, {patches}, 1, NULL, !patches}};
    memcpy(l->arrays, arrays, sizeof arrays);
    l->array_count = FIXED_ARRAYS;
    const int status = rgl_check_sizes(&l->data);
    return status == RGL_OK ? read_layer_header(l) : status;
}

/* In bytes. A product of lengths may not fit a size_t. */
static double size_of(const array *a) {
    double size = (double)a->item_size;
    for (int k = 0; k < a->rank; k++) size *= (double)a->shape[k];
    return size;
}

/* One block for all arrays, each on a 128-byte boundary. */
static int allocate(loader *l) {
    size_t offsets[ARRAY_COUNT];
    double total = 0;
    for (int k = 0; k < l->array_count; k++) {
        const array *a = &l->arrays[k];
        offsets[k] = (size_t)fmin(total, (double)(SIZE_MAX / 2));
        total += 128 * ceil(size_of(a) / 128);
    }
    if (total > BEST_COMPRESSION * l->file_size || total > (double)(SIZE_MAX / 2))
        return RGL_FILE_TOO_LARGE;
    if (!(l->storage = calloc((size_t)total + 128, 1))) return RGL_NO_MEMORY;
    char *start = (char *)l->storage + (128 - (uintptr_t)l->storage % 128);
    array *a = l->arrays;
    for (int k = 0; k < l->array_count; k++) a[k].values = start + offsets[k];
    rgl_data_1 *d = &l->data.base;
    d->x = a[0].values, d->y = a[1].values, d->potential = a[2].values,
    d->range_knots = a[3].values;
    d->range = a[4].values, d->band_knots = a[5].values, d->band = a[6].values;
    d->surfaces = a[7].values, d->cell_flags = a[8].values;
    rgl_envelope_2 *e = &l->data.envelope;
    e->lobe_knots = a[9].values, e->lobe = a[10].values, e->patch_knots = a[11].values;
    e->patches = a[12].values, e->patch_status = a[13].values;
    rgl_layers_2 *v = &l->layers;
    a += FIXED_ARRAYS;
    v->variable_names = a[0].values, v->variable_ranges = a[1].values, v->parcels = a[2].values;
    v->groups = a[3].values, v->layer_degrees = a[4].values, v->root_powers = a[5].values;
    v->surface_degrees = a[6].values, v->layers = a[7].values, v->surface_layers = a[8].values;
    v->boundary_p = a[9].values, v->boundary_first = a[10].values;
    v->boundary_second = a[11].values, v->boundary = a[12].values;
    v->boundary_status = a[13].values;
    return RGL_OK;
}

#define SCALAR_COUNT 14

static void keep_scalar(loader *l, const char *name, double value) {
    rgl_data_1 *d = &l->data.base;
#define REAL(field)                                                                                \
    { #field, &d->field, NULL }
#define WHOLE(field)                                                                               \
    { #field, NULL, &d->field }
    const struct {
        const char *name;
        double *real;
        int *whole;
    } scalars[SCALAR_COUNT] = {REAL(gas_constant),  REAL(T_critical), REAL(p_critical),
                               REAL(rho_critical),  REAL(T_min),      REAL(T_max),
                               REAL(p_min),         REAL(p_max),      REAL(edge_slack),
                               REAL(T_enhancement), WHOLE(log_rows),  WHOLE(surface_mask),
                               WHOLE(band_status),  WHOLE(cut_status)};
    if (!strcmp(name, "seam")) l->data.envelope.seam = value; /* most tables lack it */
    for (int k = 0; k < SCALAR_COUNT; k++)
        if (!strcmp(name, scalars[k].name)) {
            if (scalars[k].real) *scalars[k].real = value;
            else *scalars[k].whole = (int)rgl_clamp(value, -1, 1e9);
            l->scalars_loaded |= 1u << k;
        }
}

static void keep_value(array *a, size_t at, double value) {
    if (a->item_size == sizeof(double)) ((double *)a->values)[at] = value;
    else if (a->item_size == 1)
        ((signed char *)a->values)[at] = (signed char)rgl_clamp(value, -128, 127);
    else ((float *)a->values)[at] = fabs(value) < 1e38 ? (float)value : NAN;
}

/* How many rows of `row` values to read at a time. A compressed chunk is inflated anew for each
 * slab that meets it, so a slab spans a chunk's rows, as far as LARGEST_SLAB allows. */
static size_t rows_per_slab(const loader *l, int id, size_t row) {
    int storage;
    size_t chunk[MAX_RANK] = {1};
    const size_t fewest = SLAB / row + 1, most = LARGEST_SLAB / row + 1;
    if (nc_inq_var_chunking(l->file, id, &storage, chunk) || storage != NC_CHUNKED) return fewest;
    return chunk[0] < fewest ? fewest : chunk[0] < most ? chunk[0] : most;
}

/* Add a variable to the checksum, and keep it if look-ups need it. */
static int read_variable(loader *l, const char *name) {
    int id, rank, dimensions[MAX_RANK], status = RGL_OK;
    size_t shape[MAX_RANK] = {1}, start[MAX_RANK] = {0}, count[MAX_RANK];
    if (nc_inq_varid(l->file, name, &id) || nc_inq_varndims(l->file, id, &rank) ||
        rank > MAX_RANK || nc_inq_vardimid(l->file, id, dimensions))
        return RGL_BAD_TABLE;
    double total = 1;
    for (int k = 0; k < rank; k++) {
        if (nc_inq_dimlen(l->file, dimensions[k], &shape[k]) || !shape[k]) return RGL_BAD_TABLE;
        total *= (double)shape[k];
    }
    if ((l->values_read += total) > BEST_COMPRESSION * l->file_size ||
        total / (double)shape[0] > 64.0 * RGL_MAX_AXIS_NODES)
        return RGL_FILE_TOO_LARGE;
    array *target = NULL;
    for (int k = 0; k < l->array_count; k++)
        if (!strcmp(name, l->arrays[k].name)) target = &l->arrays[k];
    /* Neither of these must pass for absent. */
    if ((rank && !strcmp(name, "seam")) || (!target && !strcmp(name, "layers")))
        return RGL_BAD_TABLE;
    if (target &&
        (target->rank != rank || memcmp(target->shape, shape, (size_t)rank * sizeof *shape)))
        return RGL_BAD_TABLE;

    const size_t row = rank ? count_of(shape + 1, rank - 1) : 1, step = rows_per_slab(l, id, row);
    double *slab = malloc(step * row * sizeof *slab);
    if (!slab) return RGL_NO_MEMORY;
    memcpy(count, shape, sizeof shape);
    for (; status == RGL_OK && start[0] < shape[0]; start[0] += step) {
        count[0] = shape[0] - start[0] < step ? shape[0] - start[0] : step;
        if (nc_get_vara_double(l->file, id, start, count, slab)) status = RGL_BAD_CHECKSUM;
        for (size_t k = 0; status == RGL_OK && k < count[0] * row; k++) {
            add_word_to_crc(l, isnan(slab[k]) ? 0x7ff8000000000000u : rgl_bits(slab[k]));
            if (target) keep_value(target, start[0] * row + k, slab[k]);
            if (!rank) keep_scalar(l, name, slab[k]);
        }
    }
    free(slab);
    if (target) target->loaded = 1;
    return status;
}

static int read_content(loader *l) {
    static const char *const checked[] = {"inputs", "method",       "config",
                                          "notes",  "error_report", "checksum_variables"};
    char *text = NULL, expected[16];
    int status = RGL_OK;
    l->crc = 0xffffffffu;
    for (size_t k = 0; k < sizeof checked / sizeof *checked; k++) {
        free(text);
        if (!(text = read_text(l->file, checked[k]))) return RGL_BAD_TABLE;
        add_bytes_to_crc(l, (const unsigned char *)text, strlen(text) + 1);
    }
    for (char *name = text, *end; status == RGL_OK && name; name = end ? end + 1 : NULL) {
        if ((end = strchr(name, ' '))) *end = '\0';
        status = strlen(name) > NC_MAX_NAME ? RGL_BAD_TABLE : read_variable(l, name);
    }
    free(text);
    if (status != RGL_OK) return status;
    const char *const choices[] = {expected};
    snprintf(expected, sizeof expected, "crc32:%08lx", (unsigned long)(l->crc ^ 0xffffffffu));
    if (read_choice(l->file, "checksum", choices, 1)) return RGL_BAD_CHECKSUM;
    for (int k = 0; k < l->array_count; k++)
        if (!l->arrays[k].loaded) return RGL_BAD_TABLE;
    return l->scalars_loaded == (1u << SCALAR_COUNT) - 1 ? RGL_OK : RGL_BAD_TABLE;
}

static int is_hdf5(const rgl_bytes *bytes) {
    return bytes->size >= HEAD_SIZE && !memcmp(bytes->start, "\211HDF\r\n\032\n", 8);
}

/* HDF5 marks that in a superblock of version 2 or 3: with 1, or with 5 if it allows readers. */
static int is_open_for_writing(const rgl_bytes *bytes) {
    const unsigned char *head = bytes->start;
    return is_hdf5(bytes) && head[8] >= 2 && (head[11] == 1 || head[11] == 5);
}

/* Check the bytes before any library parses them: HDF5 can crash on damaged metadata. */
static int check_container(loader *l, const rgl_bytes *bytes) {
    const unsigned char *head = bytes->start;
    char expected[SEAL_SIZE + 1];
    if (bytes->size >= 3 && !memcmp(head, "CDF", 3)) return RGL_FILE_FOREIGN;
    if (!is_hdf5(bytes)) return RGL_FILE_UNREADABLE;
    const unsigned char *seal = head + bytes->size - SEAL_SIZE;
    double beyond = l->file_size; /* the end of file that a superblock of version 2 or 3 declares */
    for (int k = 0; k < 8 && head[8] >= 2; k++) beyond -= ldexp(head[28 + k], 8 * k);
    if (beyond < 0) return RGL_FILE_UNREADABLE;
    if (is_open_for_writing(bytes)) return RGL_OK; /* that breaks the seal; the checksum decides */
    if (beyond > 0 && beyond < SEAL_SIZE) return RGL_FILE_UNREADABLE;
    if (beyond != SEAL_SIZE && memcmp(seal, "RGL-SEAL", 8)) return RGL_OK; /* rewritten elsewhere */
    l->crc = 0xffffffffu;
    add_bytes_to_crc(l, head, bytes->size - SEAL_SIZE);
    snprintf(expected, sizeof expected, "RGL-SEAL%08x", (unsigned)(l->crc ^ 0xffffffffu));
    return memcmp(seal, expected, SEAL_SIZE) ? RGL_BAD_CHECKSUM : RGL_OK;
}

/* libnetcdf gets the bytes, to which no lock applies. It would take some names for URLs, and change
 * others. */
static RGL_NEVER_INLINE int make_table(const rgl_bytes *bytes, rgl_table **table) {
    loader *l = calloc(1, sizeof *l);
    if (!l) return RGL_NO_MEMORY;
    make_crc_table(l);
    l->file_size = (double)bytes->size;
    int status = check_container(l, bytes);
    if (status == RGL_OK && nc_open_mem("table", NC_NOWRITE, bytes->size, bytes->start, &l->file))
        status = RGL_FILE_UNREADABLE;
    if (status == RGL_OK) {
        status = read_header(l);
        if (status == RGL_OK) status = allocate(l);
        if (status == RGL_OK) status = read_content(l);
        nc_close(l->file);
    }
    if (status == RGL_OK)
        status = rgl_create(&l->data, l->layers.variable_count ? &l->layers : NULL, table);
    if (status == RGL_OK) (*table)->storage = l->storage;
    else free(l->storage);
    free(l);
    if (status == RGL_OK || status == RGL_NO_MEMORY) return status;
    return is_open_for_writing(bytes) ? RGL_FILE_UNFINISHED : status;
}

int rgl_open(const char *path, rgl_table **table) {
    if (table) *table = NULL;
    if (!path || !table) return RGL_BAD_ARGUMENT;
    fenv_t caller;
    rgl_bytes bytes;
    rgl_enter(&caller);
    int status = rgl_load_bytes(path, &bytes);
    if (status == RGL_OK) status = make_table(&bytes, table);
    rgl_free_bytes(&bytes);
    rgl_leave(&caller);
    if (status == RGL_FILE_UNREADABLE) errno = bytes.system_error;
    return status;
}

#endif
