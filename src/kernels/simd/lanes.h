/* The widest vector of the instruction set that this file is compiled for, and the few operations on it that the
 * compiler's vector extensions lack. cmake/Variants.cmake compiles this folder once for each set. */
#pragma once
#include <math.h>
#include <stdbool.h>
#include <stdint.h>

#if defined(HDW_SET_AVX512)
#include <immintrin.h>
#define LANES 8
#define SET_NAME(name) name##_avx512
#elif defined(HDW_SET_AVX2)
#include <immintrin.h>
#define LANES 4
#define SET_NAME(name) name##_avx2
#else
#define LANES 2
#define SET_NAME(name) name##_portable
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 24")

typedef double lanes __attribute__((vector_size(8 * LANES)));
typedef int64_t lane_mask __attribute__((vector_size(8 * LANES)));
typedef uint64_t lane_bits __attribute__((vector_size(8 * LANES)));

INLINE lanes load(const double *from) { return *(const lanes *)from; }
INLINE void store(double *to, lanes value) { *(lanes *)to = value; }
INLINE lanes splat(double value) { return value - (lanes){0}; }

INLINE lanes choose(lane_mask mask, lanes yes, lanes no) {
  return (lanes)((mask & (lane_mask)yes) | (~mask & (lane_mask)no));
}

INLINE bool any_below(lanes x, double limit) {
#if defined(HDW_SET_AVX512)
  return _mm512_cmp_pd_mask(x, splat(limit), _CMP_LT_OQ) != 0;
#elif defined(HDW_SET_AVX2)
  return _mm256_movemask_pd((lanes)(x < limit)) != 0;
#else
  return x[0] < limit || x[1] < limit;
#endif
}

INLINE double total(lanes x) {
#if defined(HDW_SET_AVX512)
  return _mm512_reduce_add_pd(x);
#else
  double sum = 0;
  for (int i = 0; i < LANES; i++) sum += x[i];
  return sum;
#endif
}

INLINE lanes inverse_root(lanes x) {
#if defined(HDW_SET_AVX512)
  /* One step of fourth order from 14 bits: (1 - e)^(-1/2) = 1 + e / 2 + 3 e^2 / 8 + 5 e^3 / 16. */
  const lanes guess = _mm512_rsqrt14_pd(x), e = 1 - x * guess * guess;
  return guess + guess * e * (0.5 + e * (0.375 + e * 0.3125));
#elif defined(HDW_SET_AVX2)
  return 1 / _mm256_sqrt_pd(x);
#else
  return 1 / (lanes){sqrt(x[0]), sqrt(x[1])};
#endif
}

INLINE lanes polynomial(const double *coefficients, int terms, lanes x) {
  lanes sum = splat(coefficients[terms - 1]);
  UNROLLED for (int n = terms - 2; n >= 0; n--) sum = sum * x + coefficients[n];
  return sum;
}

typedef struct {
  lanes re, im;
} complex_lanes;

INLINE complex_lanes plus(complex_lanes a, complex_lanes b) { return (complex_lanes){a.re + b.re, a.im + b.im}; }
INLINE complex_lanes minus(complex_lanes a, complex_lanes b) { return (complex_lanes){a.re - b.re, a.im - b.im}; }
INLINE complex_lanes scaled(lanes s, complex_lanes a) { return (complex_lanes){s * a.re, s * a.im}; }

/* sum + s a */
INLINE complex_lanes plus_scaled(complex_lanes sum, lanes s, complex_lanes a) {
  return (complex_lanes){sum.re + s * a.re, sum.im + s * a.im};
}

/* sum + i s a */
INLINE complex_lanes plus_turned(complex_lanes sum, lanes s, complex_lanes a) {
  return (complex_lanes){sum.re - s * a.im, sum.im + s * a.re};
}

INLINE complex_lanes times(complex_lanes a, complex_lanes b) { return plus_turned(scaled(a.re, b), a.im, b); }

/* sum + a b */
INLINE complex_lanes plus_times(complex_lanes sum, complex_lanes a, complex_lanes b) {
  return plus_turned(plus_scaled(sum, a.re, b), a.im, b);
}

INLINE complex_lanes choose_complex(lane_mask mask, complex_lanes yes, complex_lanes no) {
  return (complex_lanes){choose(mask, yes.re, no.re), choose(mask, yes.im, no.im)};
}
