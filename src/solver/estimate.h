/* The error of a solution, estimated without the GMRES residual. */
#pragma once
#include "solver/pass.h"

/* Collective. Fills each outcome's error_estimate. */
hdwgf_status hdw_estimate_errors(hdw_pass *pass);

enum { HDW_MAX_WITNESSES = 72 };

/* A few receivers that stand for all: the outermost, those nearest to the surface, and an even spread. The same on
 * every rank. Without receivers they are points over the scatterers. */
typedef struct {
  int count;
  double points[HDW_MAX_WITNESSES][3];
} hdw_witnesses;

void hdw_choose_witnesses(const hdw_pass *pass, hdw_witnesses *witnesses);

/* The two norms of the tolerance. */
typedef struct {
  double motion, potentials;
} hdw_sizes;

/* Collective. Raises errors[source] by what free boundaries show. */
hdwgf_status hdw_check_free_boundaries(hdw_pass *pass, const hdw_witnesses *witnesses, hdw_sizes *errors);

/* The witness mirrored in the lowest level of the ground, and at least this deep. */
void hdw_mirror_witness(const hdw_pass *pass, const double witness[3], double least_depth, double mirrored[3]);
