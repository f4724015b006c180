/* Integrates the kernel against each of a patch's Lagrange polynomials. */
#pragma once
#include "quadrature/rule.h"

/* What every pair sum needs. Shared by the threads. */
typedef struct {
  const hdw_kernel *kernel;
  hdw_radial radial;
  hdw_rule_maker rules;
} hdw_physics;

hdwgf_status hdw_physics_create(hdw_pool *pool, hdw_medium medium, double quadrature_accuracy, hdw_physics *physics);

/* What is wanted at a target: a trace with this normal, or the whole jet if `trace` is NULL. */
typedef struct {
  const hdw_trace *trace;
  const double *normal;
} hdw_observable;

static inline int hdw_output_count(int dimension, hdw_observable observable) {
  return observable.trace ? dimension : dimension + dimension * dimension;
}

/* One thread's workspace. */
typedef struct hdw_integrator hdw_integrator;

/* One for each of OpenMP's threads. */
hdwgf_status hdw_integrators_create(hdw_pool *pool, hdw_integrator ***integrators);

/* The integrals as [output][input][node], valid until the integrator's next use. A foot at distance zero must be
 * inside the patch, and gives the principal value. */
double complex *hdw_integrate(hdw_integrator *integrator, const hdw_physics *physics, const hdw_patch *patch,
                              const hdw_foot *foot, hdw_observable observable);

hdw_foot hdw_foot_at_node(const hdw_patch *patch, int node);
