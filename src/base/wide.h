/* For hot loops outside the pair kernels: one source, compiled for each x86 level and chosen when the program loads. */
#pragma once

#if defined(__x86_64__) && defined(__linux__) && !defined(__clang__) && __GNUC__ >= 12
#define HDW_WIDE __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define HDW_WIDE
#endif

#define HDW_INLINE static inline __attribute__((always_inline))
#define HDW_UNROLLED _Pragma("GCC unroll 16")

/* Eight doubles at any address; narrower processors work on it in parts. */
typedef double hdw_wide __attribute__((vector_size(64), aligned(8)));

#define HDW_WIDE_AT(pointer) (*(hdw_wide *)(pointer))
