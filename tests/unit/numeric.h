/* What the numerical tests share. */
#pragma once
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "model/jet.h"

#include <math.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)

#define assert_ok(call)                                                                                                \
  do {                                                                                                                 \
    if ((call) != HDWGF_OK) fail_msg("%s: %s", #call, hdwgf_error_message());                                          \
  } while (0)

/* Fails on NaN too. */
#define assert_below(value, limit)                                                                                     \
  do {                                                                                                                 \
    const double value_ = (value), limit_ = (limit);                                                                   \
    if (!(value_ <= limit_)) fail_msg("%s = %.3g exceeds %.3g", #value, value_, limit_);                               \
  } while (0)

/* Seeded by `state`; the same on every machine. */
static inline double uniform(uint64_t *state, double low, double high) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return low + (high - low) * ldexp((double)(*state >> 11), -53);
}

static inline double complex random_complex(uint64_t *state) {
  const double real = uniform(state, -1, 1);
  return real + I * uniform(state, -1, 1);
}

/* The Euclidean norm of a - b; b may be NULL. */
static inline double difference(int64_t count, const double complex *a, const double complex *b) {
  double sum = 0;
  for (int64_t i = 0; i < count; i++) sum += pow(cabs(a[i] - (b ? b[i] : 0)), 2);
  return sqrt(sum);
}

static inline double relative_error(int64_t count, const double complex *value, const double complex *truth) {
  return difference(count, value, truth) / difference(count, truth, NULL);
}

static inline double jet_error(const hdw_jet *value, const hdw_jet *truth) {
  const double error = relative_error(3, value->u, truth->u);
  return error + relative_error(9, (const double complex *)value->gradient, (const double complex *)truth->gradient);
}
