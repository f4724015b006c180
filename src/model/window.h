/* The window on the ground: a product of one profile for each horizontal axis, centred on the origin. */
#pragma once
#include "model/problem.h"

typedef struct {
  hdw_window_shape shape;
  int axes;
  double flat[2], edge[2]; /* the profile is 1 up to `flat` and 0 from `edge` on */
  double steepness;
  /* The profile falls evenly in sqrt(rho^2 + height^2), rho being the distance past `flat`. That is the phase of a
   * wave from a body at this height, which is what has to be cut off smoothly. */
  double height;
} hdw_window;

double hdw_window_value(const hdw_window *window, const double x[3]);

/* The modified Bessel function I_0(2 sqrt(q)). */
double hdw_bessel_i0_of_square(double q);

/* Falls from 1 at u = 0 to 0 at u = 1; its slope is the Kaiser-Bessel window of parameter beta. */
double hdw_kaiser_step(double beta, double u);
