/* Keep the kernel's arithmetic apart from the caller's floating-point environment.
 *
 * The kernel computes with NaN and infinity on purpose, and so does HDF5 when it starts. A solver
 * may have made that a trap, or chosen another rounding. So each public call that computes takes
 * three steps: save the environment and take a quiet one, in which nothing traps and rounding is to
 * nearest; work; and restore the saved one, which also drops the flags that the work raised.
 *
 * The work is a function marked RGL_NEVER_INLINE. Compilers move arithmetic across a change of the
 * environment, but not out of such a function. */
#ifndef RGL_FPENV_H
#define RGL_FPENV_H

#include <fenv.h>

#include "rgl_internal.h"

/* The whole environment, on any processor: for calls that are rare, or that run other libraries. */
RGL_INLINE void rgl_enter(fenv_t *caller) {
    feholdexcept(caller);
    fesetenv(FE_DFL_ENV);
}

RGL_INLINE void rgl_leave(const fenv_t *caller) { fesetenv(caller); }

/* Look-ups have their own calls, because those above cost ten scalar look-ups on x86-64:
 *
 *     rgl_enter_quick    saves, and gives an environment that is good enough for rgl_quick.h;
 *     rgl_stop_traps     then makes it quiet, for any other code;
 *     rgl_leave_lookup   restores.
 *
 * There, a look-up never uses the x87 unit, and the rest of the environment is one register, MXCSR.
 * Define RGL_PORTABLE_FENV to use <fenv.h> all the same. */
#if defined(RGL_HAS_AVX2_CODE) && defined(__SSE2_MATH__) && __FLT_EVAL_METHOD__ == 0 &&            \
    !defined(RGL_PORTABLE_FENV)

/* In MXCSR a mask bit that is set stops a trap, and rounding bits of zero mean "to nearest". The
 * bits that flush denormals stay the caller's: no answer depends on numbers so small. */
#define RGL_ALL_MASKS 0x1f80u
#define RGL_ROUNDING 0x6000u

/* rgl_quick.h can raise denormal, underflow and inexact, and must have only these masked. That
 * holds if the compiler keeps each division behind its test. */
#if defined(__clang__) ? __clang_major__ >= 13 : !defined(__NO_TRAPPING_MATH__)
#define RGL_QUICK_MASKS 0x1900u
#else
#define RGL_QUICK_MASKS RGL_ALL_MASKS
#endif

typedef uint32_t rgl_lookup_env;

/* Changing a mask stalls the processor for about one scalar look-up, and on Intel's so does
 * clearing a flag. A solver's own arithmetic has long set the only usual one, "inexact". */
RGL_INLINE void rgl_write_mxcsr(uint32_t value) {
    __asm__ volatile("ldmxcsr %0" : : "m"(value) : "memory");
}

RGL_INLINE void rgl_require_masks(uint32_t caller, uint32_t masks) {
    if ((caller & (masks | RGL_ROUNDING)) != masks)
        rgl_write_mxcsr((caller | RGL_ALL_MASKS) & ~RGL_ROUNDING);
}

RGL_INLINE void rgl_enter_quick(rgl_lookup_env *caller) {
    __asm__ volatile("stmxcsr %0" : "=m"(*caller) : : "memory");
    rgl_require_masks(*caller, RGL_QUICK_MASKS);
}

RGL_INLINE void rgl_stop_traps(const rgl_lookup_env *caller) {
    rgl_require_masks(*caller, RGL_ALL_MASKS);
}

RGL_INLINE void rgl_leave_lookup(const rgl_lookup_env *caller) { rgl_write_mxcsr(*caller); }

#elif defined(RGL_EXTENSIONS) && defined(__aarch64__) && !defined(RGL_PORTABLE_FENV)

/* On 64-bit ARM the flags are in FPSR. In FPCR, these bits enable traps and choose another rounding
 * (Arm Architecture Reference Manual for A-profile, "FPCR, Floating-point Control Register"). */
#define RGL_TRAPS_AND_ROUNDING 0x00c09f00u

typedef struct {
    uint64_t control, flags;
} rgl_lookup_env;

RGL_INLINE void rgl_write_fpcr(uint64_t value) {
    __asm__ volatile("msr fpcr, %0" : : "r"(value) : "memory");
}

RGL_INLINE void rgl_enter_quick(rgl_lookup_env *caller) {
    __asm__ volatile("mrs %0, fpcr" : "=r"(caller->control) : : "memory");
    __asm__ volatile("mrs %0, fpsr" : "=r"(caller->flags) : : "memory");
    if (caller->control & RGL_TRAPS_AND_ROUNDING)
        rgl_write_fpcr(caller->control & ~(uint64_t)RGL_TRAPS_AND_ROUNDING);
}

RGL_INLINE void rgl_stop_traps(const rgl_lookup_env *caller) { (void)caller; }

RGL_INLINE void rgl_leave_lookup(const rgl_lookup_env *caller) {
    __asm__ volatile("msr fpsr, %0" : : "r"(caller->flags) : "memory");
    if (caller->control & RGL_TRAPS_AND_ROUNDING) rgl_write_fpcr(caller->control);
}

#else

typedef fenv_t rgl_lookup_env;

RGL_INLINE void rgl_enter_quick(rgl_lookup_env *caller) { rgl_enter(caller); }
RGL_INLINE void rgl_stop_traps(const rgl_lookup_env *caller) { (void)caller; }
RGL_INLINE void rgl_leave_lookup(const rgl_lookup_env *caller) { rgl_leave(caller); }

#endif

#endif
