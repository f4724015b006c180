/* Places a rule's points on the patch, a batch at a time, with their Lagrange basis and the kernel's radial functions.
 */
#pragma once
#include "quadrature/integrator.h"

enum { HDW_TRACE_PARTS = 18, HDW_LINES_AT_ONCE = 48, HDW_HELD_LINES = HDW_LINES_AT_ONCE + HDW_BATCH / HDW_PADDING };

struct hdw_integrator {
  hdw_pairs pairs;
  /* L_n(point) times the point's weight */
  _Alignas(64) double basis[HDW_MAX_ORDER][HDW_BATCH], basis_by_point[HDW_BATCH][HDW_MAX_ORDER];
  /* The patch's series as [across][coordinate][along], and the foot's line of it. */
  double series[HDW_MAX_TERMS][3][HDW_MAX_TERMS], foot_line[3][HDW_MAX_TERMS];
  double foot_along[HDW_MAX_TERMS], foot_across[HDW_MAX_TERMS];     /* T_n at the foot */
  hdw_entries entries[HDW_TRACE_PARTS / 2];                         /* or the strengths at the points */
  double moments[HDW_HELD_LINES * HDW_TRACE_PARTS * HDW_MAX_ORDER]; /* [line][part][n] */
  double across_basis[HDW_HELD_LINES][HDW_MAX_ORDER];
  double sums[HDW_MAX_ORDER * HDW_TRACE_PARTS * HDW_MAX_ORDER]; /* [across][part][along] */
  double complex integrals[HDW_TRACE_PARTS / 2 * HDW_MAX_PATCH_NODES];
  hdw_rule rule;
};

/* A run over the rule's lines along one axis. */
typedef struct {
  hdw_integrator *work;
  const hdw_physics *physics;
  const hdw_patch *patch;
  const hdw_foot *foot;
  int axis, across_terms;
} hdw_sweep;

hdw_sweep hdw_sweep_start(hdw_integrator *work, const hdw_physics *physics, const hdw_patch *patch,
                          const hdw_foot *foot, int axis);

/* Takes as many of the lines as fill one batch, and returns their number. Their bases across go to the rows of
 * across_basis from `row` on. */
int hdw_sweep_batch(const hdw_sweep *sweep, const hdw_line *lines, int available, int row);
