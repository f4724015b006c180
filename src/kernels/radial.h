/* The radial functions of the elastic single layer. With R = x - y, h = G_s - G_p and a subscript n for
 * ((1 / r) d / dr)^n, a density sigma at y radiates
 *
 *     u = -A sigma - h_2 R (R . sigma),   A = Gs_0 + h_1,   phi_p = Gp_1 (R . sigma),   phi_s = -Gs_1 R x sigma. */
#pragma once
#include "model/jet.h"

#include <stdbool.h>

enum { HDW_A, HDW_H2, HDW_H3, HDW_GP1, HDW_GS1, HDW_RADIAL_COUNT };
enum {
  HDW_SERIES_TERMS = 8,
  HDW_BESSEL_TERMS = 17,
  HDW_HANKEL_TERMS = 20,
  HDW_ASYMPTOTIC_TERMS = 6,
  HDW_SMOOTH_TERMS = 40
};

/* Below the first radius h_1..h_3 come from their series; from the second on, Hankel functions from P and Q;
 * and from the third on, those from their asymptotic series. */
#define HDW_SERIES_RADIUS 0.3
#define HDW_HANKEL_RADIUS 5.0
#define HDW_ASYMPTOTIC_RADIUS 40.0

typedef struct {
  hdw_medium medium;
  /* r^(2j) h_j = L(r) singular[j - 1](r^2) + regular[j - 1](r^2), with L = 1 / r in 3D and log r in 2D. */
  double singular[3][HDW_SERIES_TERMS];
  double complex regular[3][HDW_SERIES_TERMS];
  /* 2D, in powers of x^2: J_0, J_1 / x, and what is left of Y_0 and x Y_1 without the term (2 / pi) log(x) J_n. */
  double bessel[4][HDW_BESSEL_TERMS];
  /* 2D: H_n(x) sqrt(x) exp(-i (x - n pi / 2 - pi / 4)) = hankel[2n] + i hankel[2n + 1] / x, in powers of
   * 2 (HDW_HANKEL_RADIUS / x)^2 - 1. */
  double hankel[4][HDW_HANKEL_TERMS];
  double asymptotic[4][HDW_ASYMPTOTIC_TERMS]; /* the same in powers of 1 / x^2 */
  double standing_a;                          /* Im A at r = 0 */
  /* The real part of the smoothed kernel inside the cutoff, in powers of 2 (r / cutoff)^2 - 1. Smoothing changes
   * neither the imaginary part nor anything outside. */
  double cutoff;
  int smooth_terms;
  double smooth[HDW_RADIAL_COUNT][HDW_SMOOTH_TERMS], smooth_green[2][HDW_SMOOTH_TERMS];
} hdw_radial;

void hdw_radial_init(hdw_radial *radial, hdw_medium medium);

/* Convolves G_s and G_p with the bump I_0(beta sqrt(1 - r^2 / cutoff^2)), scaled so that they keep their values from
 * the cutoff on. The result is nearly band-limited to beta / cutoff. */
void hdw_radial_smooth(hdw_radial *radial, double cutoff, double beta);

/* The plain formulas, for r > 0. */
void hdw_radial_values(const hdw_radial *radial, double r, double complex values[HDW_RADIAL_COUNT]);

/* The imaginary part is a standing wave, smooth enough for any patch's own nodes, so all near work is on the real part.
 * That counts as zero at r = 0. Its short range, the real part minus the smoothed one, ends at the cutoff. */
typedef enum {
  HDW_WHOLE_KERNEL,
  HDW_IMAGINARY_PART,
  HDW_REAL_PART,
  HDW_SHORT_RANGE,
  HDW_MINUS_SMOOTHED
} hdw_kernel_part;

static inline bool hdw_is_real(hdw_kernel_part part) { return part >= HDW_REAL_PART; }

void hdw_radial_part(const hdw_radial *radial, hdw_kernel_part part, double r, double complex values[HDW_RADIAL_COUNT]);

/* The smoothed G_s and G_p at any distance. */
void hdw_radial_smooth_green(const hdw_radial *radial, double r, double complex green[2]);
