/* Integrals over one patch, for a target on it or near it. */
#pragma once
#include "quadrature/rule.h"

/* What every pair sum needs. Shared by the threads. */
typedef struct {
  const hdw_kernel *kernel;
  hdw_radial radial;
  hdw_rule_maker rules;
} hdw_physics;

hdwgf_status hdw_physics_create(hdw_pool *pool, hdw_medium medium, double quadrature_accuracy, hdw_physics *physics);

/* One thread's workspace. */
typedef struct hdw_integrator hdw_integrator;

/* One for each of OpenMP's threads. */
hdwgf_status hdw_integrators_create(hdw_pool *pool, hdw_integrator ***integrators);

/* The trace of each Lagrange polynomial's field, as [output][input][node], valid until the integrator's next use. A
 * foot at distance zero must be inside the patch, and gives the principal value. */
const double complex *hdw_integrate_trace(hdw_integrator *integrator, const hdw_physics *physics,
                                          const hdw_patch *patch, const hdw_foot *foot, const hdw_trace *trace,
                                          const double normal[3]);

/* Adds to jets[set] the field, off the patch, of densities that are given times the nodes' weights. The sets' rows
 * follow each other, and may be read HDW_PADDING past the last node. */
void hdw_integrate_jets(hdw_integrator *integrator, const hdw_physics *physics, const hdw_patch *patch,
                        const hdw_foot *foot, const double *weights, hdw_rows_view strengths, int sets, hdw_jet *jets);

hdw_foot hdw_foot_at_node(const hdw_patch *patch, int node);
