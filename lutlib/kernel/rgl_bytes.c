/* Bring a file's bytes into memory, for rgl_netcdf.c. */
#if defined(__unix__) || defined(__APPLE__)
#define CAN_MAP 1
#ifndef _POSIX_C_SOURCE
#define _POSIX_C_SOURCE 200112L
#endif
#endif

#include "rgl_internal.h"

#ifdef RGL_WITH_NETCDF

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef CAN_MAP
#include <sys/mman.h>
#endif

/* A copy is safe from a program that cuts the file short meanwhile. A larger file is mapped, so
 * that opening it does not need its size in memory twice. Python's reader has the same limit. */
#define LARGEST_COPY (128L << 20)

static int load(FILE *file, rgl_bytes *bytes) {
    /* A folder opens and seeks like a huge file, but cannot be read. */
    if (fgetc(file) == EOF || fseek(file, 0, SEEK_END)) return RGL_FILE_UNREADABLE;
    const long size = ftell(file);
    if (size <= 0 || fseek(file, 0, SEEK_SET)) return RGL_FILE_UNREADABLE;
    bytes->size = (size_t)size;
#ifdef CAN_MAP
    if (size > LARGEST_COPY) {
        void *start = mmap(NULL, bytes->size, PROT_READ, MAP_PRIVATE, fileno(file), 0);
        if (start != MAP_FAILED) {
            bytes->start = start, bytes->mapped = 1;
            return RGL_OK;
        }
    }
#endif
    if (!(bytes->start = malloc(bytes->size))) return RGL_NO_MEMORY;
    return fread(bytes->start, 1, bytes->size, file) == bytes->size ? RGL_OK : RGL_FILE_UNREADABLE;
}

int rgl_load_bytes(const char *path, rgl_bytes *bytes) {
    *bytes = (rgl_bytes){NULL, 0, 0, 0};
    errno = 0;
    FILE *file = fopen(path, "rb");
    const int status = file ? load(file, bytes) : RGL_FILE_UNREADABLE;
    bytes->system_error = status == RGL_OK ? 0 : errno;
    if (file) fclose(file);
    return status;
}

void rgl_free_bytes(rgl_bytes *bytes) {
#ifdef CAN_MAP
    if (bytes->mapped) munmap(bytes->start, bytes->size);
#endif
    if (!bytes->mapped) free(bytes->start);
}

#endif
