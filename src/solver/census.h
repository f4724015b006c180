/* How many pairs of nodes are near, estimated from a sample of the targets. */
#pragma once
#include "operators/grid_shape.h"
#include "solver/plan.h"

/* The grids that are tried, from the coarsest. */
enum { HDW_REFINEMENTS = 7 };

typedef struct {
  hdw_grid_settings grids[HDW_REFINEMENTS];
  double stored;                                 /* singular, with weights of their own */
  double shared_singular;                        /* singular, between the lattice's whole cells */
  double shared[HDW_REFINEMENTS];                /* between those, and only within each grid's cutoff */
  double loose[HDW_PAIR_KINDS][HDW_REFINEMENTS]; /* any others within the cutoff */
  double nodes[2], whole_cell_nodes;             /* on the plane and on the bodies */
  double cell_size;                              /* the most nodes of a whole cell */
  hdw_box boxes[2];
} hdw_census;

hdwgf_status hdw_take_census(const hdw_plan *plan, const hdw_surface *surface, hdw_census *census);
