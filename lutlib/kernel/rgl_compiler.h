/* What the kernel asks of a compiler, and what it does without. */
#ifndef RGL_COMPILER_H
#define RGL_COMPILER_H

#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "the kernel tests for NaN: compile it without -ffast-math"
#endif

/* Define RGL_PLAIN_C to do without the extensions of gcc and clang, as other compilers must. */
#if (defined(__GNUC__) || defined(__clang__)) && !defined(RGL_PLAIN_C)
#define RGL_EXTENSIONS 1
#endif

#ifdef RGL_EXTENSIONS
#ifdef __OPTIMIZE__
#define RGL_INLINE static inline __attribute__((always_inline, unused))
#else
#define RGL_INLINE static inline __attribute__((unused))
#endif
#define RGL_UNROLL _Pragma("GCC unroll 16")
#define RGL_PREFETCH(address) __builtin_prefetch(address)
#else
#define RGL_INLINE static inline
#define RGL_UNROLL
#define RGL_PREFETCH(address) ((void)(address))
#endif

#if defined(__GNUC__) || defined(__clang__)
#define RGL_NEVER_INLINE __attribute__((noinline))
#elif defined(_MSC_VER)
#define RGL_NEVER_INLINE __declspec(noinline)
#else
#define RGL_NEVER_INLINE
#endif

/* The lanes that need no test of the processor: two are SSE2 on x86-64, and NEON on ARM. */
#ifdef RGL_EXTENSIONS
#define RGL_PORTABLE_LANES 2
#else
#define RGL_PORTABLE_LANES 1
#endif

#if defined(RGL_EXTENSIONS) && defined(__x86_64__)
#define RGL_HAS_AVX2_CODE 1
#ifndef _WIN32
#define RGL_HAS_AVX512_CODE 1
#endif
#endif

#endif
