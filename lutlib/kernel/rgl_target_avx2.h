/* Compile the rest of the including file for AVX2 and FMA, without a compiler flag. That file must
 * end with RGL_END_OF_TARGET, and be called only where the processor has both. */
#include <immintrin.h>
#ifdef _MSC_VER /* there, clang's <immintrin.h> leaves out what no flag has asked for */
#include <smmintrin.h>

#include <avxintrin.h>
#endif

#if defined(_WIN32) && !defined(__clang__)
/* On Windows gcc aligns the stack to 16 bytes, yet spills vectors to it with moves that need 32
 * (gcc's bug 54412). So the assembler is told to make every such move an unaligned one. */
#define RGL_UNALIGN(aligned, unaligned)                                                            \
    __asm__(".ifndef .L" #aligned "\n.set .L" #aligned ", 1\n.macro " #aligned                     \
            " operands:vararg\n" #unaligned " \\operands\n.endm\n.endif");
RGL_UNALIGN(vmovapd, vmovupd)
RGL_UNALIGN(vmovaps, vmovups)
RGL_UNALIGN(vmovdqa, vmovdqu)
#endif

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#define RGL_END_OF_TARGET _Pragma("clang attribute pop")
#else
#pragma GCC target("avx2,fma")
#define RGL_END_OF_TARGET
#endif

#define RGL_TARGET_HAS_AVX 1
