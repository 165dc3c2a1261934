/* Ask the processor for its vector instructions. */
#include "rgl_internal.h"

#ifdef RGL_HAS_AVX2_CODE

/* Not __builtin_cpu_supports, whose run-time library clang does not link on Windows. The bits are
 * those of Intel's Software Developer's Manual, volume 2, CPUID, and volume 1, section 13.3. */
#include <cpuid.h>

#define FMA_OSXSAVE_AVX (1u << 12 | 1u << 27 | 1u << 28) /* leaf 1, ecx */
#define AVX2 (1u << 5)                                   /* leaf 7, ebx */
#define AVX512_F_DQ_VL (1u << 16 | 1u << 17 | 1u << 31)
#define SAVES_YMM 0x06u /* the registers that the operating system keeps */
#define SAVES_ZMM 0xe6u

static int has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

int rgl_widest_lanes(void) {
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, FMA_OSXSAVE_AVX)) return RGL_PORTABLE_LANES;
    __asm__ volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has_all(b, AVX2) || !has_all(saved, SAVES_YMM))
        return RGL_PORTABLE_LANES;
#ifdef RGL_HAS_AVX512_CODE
    if (has_all(b, AVX512_F_DQ_VL) && has_all(saved, SAVES_ZMM)) return 8;
#endif
    return 4;
}

#else

int rgl_widest_lanes(void) { return RGL_PORTABLE_LANES; }

#endif
