/* One discretisation of the problem and its solution: what the solver's files share.
 *
 * The total field is background + S[w density] - S[w sigma_flat on the ghosts]. The background is the point forces' own
 * field and the flat solution, continued below the plane. So the density is sigma - sigma_flat on the plane and sigma
 * elsewhere. Without the correction the background is the incident wave and there are no ghosts. */
#pragma once
#include "operators/field.h"
#include "operators/matrix.h"
#include "solver/cost.h"

typedef struct {
  hdw_pool pool;
  MPI_Comm comm;
  const hdw_problem *problem;
  const hdw_observer *observer;
  hdw_resources resources;
  int dimension, sources;
  hdw_scene scene;
  hdw_plan plan;
  hdw_regions regions; /* until the pass is distributed */
  hdw_directory directory;
  hdw_holding held;
  hdw_surface locator;
  hdw_choice choice;
  hdw_radial radial;

  hdw_layout layout;
  int64_t first_patch;    /* the place of its first among all */
  hdw_trace *traces;      /* for each of this rank's patches */
  double complex *window; /* at each of its nodes */
  hdw_matrix matrix;
  KSP ksp;
  struct hdw_solve *solving; /* while the KSP works for hdw_pass_solve */
  bool is_lent;              /* the caller holds the matrix or the KSP */

  hdw_solve_state state; /* its densities are times the roots of the weights */
  /* [S][unknowns]: the total -i u and phi_p nu + nu x phi_s at the nodes; NULL until a free boundary needs them */
  double complex *turned_motion, *potentials;
} hdw_pass;

/* All are collective, but only this one may have MPI_COMM_NULL. It makes the scene, the plan, the patches and the
 * choice of operator for `ranks` ranks. The pass must not be moved afterwards. */
hdwgf_status hdw_pass_plan(hdw_pass *pass, double omega, double tightening, int ranks);

/* Makes the rank's nodes and its room for the solution, unless they exist. */
hdwgf_status hdw_pass_distribute(hdw_pass *pass);

/* The matrix and the KSP, unless they exist. */
hdwgf_status hdw_pass_build(hdw_pass *pass);

/* Solves for the sources from state.finished_sources on. */
hdwgf_status hdw_pass_solve(hdw_pass *pass, const hdw_checkpointer *checkpointer);

/* Frees the operator's memory for other work, unless it is lent. */
void hdw_pass_release_operator(hdw_pass *pass);
void hdw_pass_destroy(hdw_pass *pass);

hdw_plan_summary hdw_pass_summary(const hdw_pass *pass);

static inline hdw_boundary hdw_boundary_of(const hdw_pass *pass, const hdw_patch *patch) {
  return patch->body == 0 ? pass->problem->ground : pass->problem->obstacles[patch->body - 1].boundary;
}

/* The window's value at each of the patch's nodes. */
void hdw_window_on_patch(const hdw_pass *pass, const hdw_patch *patch, const hdw_node *nodes, double *values);

/* The factors that follow from those. */
void hdw_window_factors(const hdw_pass *pass, const hdw_patch *patch, const hdw_node *nodes, double complex *factors);

/* The density of one source on one of this rank's patches, as [component][node], with or without the window. */
void hdw_pass_density(const hdw_pass *pass, int source, int own, bool windowed, double complex *density);

void hdw_enter_phase(const hdw_pass *pass, hdw_phase phase);
__attribute__((format(printf, 2, 3))) void hdw_note(const hdw_pass *pass, const char *format, ...);
__attribute__((format(printf, 2, 3))) void hdw_warn(const hdw_pass *pass, const char *format, ...);
