/* From the tolerance to the window, the mesh and the accuracy of each step. */
#pragma once
#include "surface/demand.h"

typedef struct {
  hdw_window window;
  hdw_resolution resolution;
  double quadrature_accuracy, grid_accuracy, gmres_tolerance;
  double conditioning; /* the answer's error over the residual, beyond what the probes of the estimate see */
} hdw_plan;

/* Fails for a hand-set window that does not hold the scatterers. */
hdwgf_status hdw_plan_make(const hdw_scene *scene, hdw_plan *plan);
