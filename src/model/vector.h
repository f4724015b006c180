/* Real vectors of three entries; in 2D the third is zero. */
#pragma once
#include <math.h>

static inline double hdw_dot(const double a[3], const double b[3]) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

static inline double hdw_norm(const double a[3]) { return sqrt(hdw_dot(a, a)); }

/* result = a + scale * b */
static inline void hdw_add_scaled(const double a[3], double scale, const double b[3], double result[3]) {
  for (int i = 0; i < 3; i++) result[i] = a[i] + scale * b[i];
}

static inline double hdw_distance(const double a[3], const double b[3]) {
  double difference[3];
  hdw_add_scaled(a, -1, b, difference);
  return hdw_norm(difference);
}

static inline void hdw_cross(const double a[3], const double b[3], double result[3]) {
  for (int i = 0; i < 3; i++) result[i] = a[(i + 1) % 3] * b[(i + 2) % 3] - a[(i + 2) % 3] * b[(i + 1) % 3];
}

static inline double hdw_clamp(double value, double low, double high) {
  return value < low ? low : value > high ? high : value;
}

typedef struct {
  double low[3], high[3];
} hdw_box;

static inline hdw_box hdw_empty_box(void) {
  return (hdw_box){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
}

static inline hdw_box hdw_point_box(const double x[3]) { return (hdw_box){{x[0], x[1], x[2]}, {x[0], x[1], x[2]}}; }

static inline void hdw_box_include(hdw_box *box, hdw_box other) {
  for (int i = 0; i < 3; i++) {
    if (other.low[i] < box->low[i]) box->low[i] = other.low[i];
    if (other.high[i] > box->high[i]) box->high[i] = other.high[i];
  }
}

static inline hdw_box hdw_widened_box(hdw_box box, double margin) {
  for (int i = 0; i < 3; i++) {
    box.low[i] -= margin;
    box.high[i] += margin;
  }
  return box;
}

static inline double hdw_box_distance(const hdw_box *a, const hdw_box *b) {
  double gap[3];
  for (int i = 0; i < 3; i++) {
    const double above = a->low[i] - b->high[i], below = b->low[i] - a->high[i];
    gap[i] = above > 0 ? above : below > 0 ? below : 0;
  }
  return hdw_norm(gap);
}

static inline double hdw_box_diagonal(const hdw_box *box) { return hdw_distance(box->low, box->high); }
