/* The window on the ground: a product of one profile for each horizontal axis, centred on the origin. */
#pragma once
#include "model/problem.h"

typedef struct {
  hdw_window_shape shape;
  int axes;
  double flat[2], edge[2]; /* the profile is 1 up to `flat` and 0 from `edge` on */
  double steepness;
  double loss_angle; /* see hdw_window_factor */
  /* The profile falls evenly in the length of the path from a scatterer to the ground and up to a receiver, since that
   * is the phase which has to be cut off smoothly. These are the two ends' heights, and how far the scatterers stay
   * inside the flat zone. With zero heights it falls evenly in x. */
  double heights[2], inset[2];
} hdw_window;

double hdw_window_profile(const hdw_window *window, int axis, double x);
double hdw_window_value(const hdw_window *window, const double x[3]);

/* What multiplies the density where the value is w. Under the window the ground acts as an impedance 1 / w - 1, and
 * this turns that by the loss angle: w / (w + exp(i angle) (1 - w)). The rise then absorbs the waves that run along it.
 */
double complex hdw_window_factor(const hdw_window *window, double w);

/* How much longer that path is at the distance rho past the flat zone than at its end. */
double hdw_window_path(const hdw_window *window, int axis, double rho);

/* The modified Bessel function I_0(2 sqrt(q)). */
double hdw_bessel_i0_of_square(double q);

/* Falls from 1 at u = 0 to 0 at u = 1; its slope is the Kaiser-Bessel window of parameter beta. */
double hdw_kaiser_step(double beta, double u);
