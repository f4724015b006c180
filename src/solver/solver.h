/* One frequency of a problem, from the tolerance to the answer. PETSc must be running. Every function that takes a
 * communicator or a solver is collective, and gives every rank the same status and message. */
#pragma once
#include "base/phase.h"
#include "model/answer.h"

#include <petscksp.h>

typedef struct hdw_solver hdw_solver;

typedef struct {
  int threads;        /* of each rank */
  double rank_memory; /* bytes that each rank may allocate; 0 for no limit */
} hdw_resources;

typedef struct {
  hdw_plan_summary plan;
  double largest_rank_bytes, total_bytes; /* at the peak, above an idle rank's */
  double slowdown;                        /* over the quickest operator, which may not fit */
} hdw_forecast;

typedef enum { HDW_GO_ON, HDW_SAVE, HDW_SAVE_AND_STOP } hdw_request;

/* Long work follows the last source: the estimate, and then the fields or a new operator. */
typedef enum { HDW_AT_STEP, HDW_BEFORE_LONG_WORK, HDW_MOMENTS } hdw_moment;

/* Every rank calls these at the same points. Any may be NULL. */
typedef struct {
  void *context;
  hdw_request (*poll)(void *context, hdw_moment moment); /* must give all ranks the same value */
  hdwgf_status (*save)(void *context, const hdw_solve_state *state);
  /* To resume: the saved tightening (0 otherwise), and a function that fills finished_sources, outcomes and density
   * for the rows that `state` names. */
  double resumed_tightening;
  hdwgf_status (*load)(void *context, hdw_solve_state *state);
} hdw_checkpointer;

/* Checks the geometry (HDWGF_BAD_INPUT for bodies that overlap, or a force outside the solid), and plans for `ranks`
 * ranks without allocating the operator. When nothing fits in `rank_memory`, it succeeds with the operator that needs
 * least. With MPI_COMM_NULL it needs neither MPI nor PETSc to be running, and the solver serves only for its forecast.
 * The problem must outlive the solver. The observer may be NULL. */
hdwgf_status hdw_solver_create(MPI_Comm comm, const hdw_problem *problem, double omega, int ranks,
                               hdw_resources resources, const hdw_observer *observer, hdw_solver **created);

/* Not collective. */
hdw_forecast hdw_solver_forecast(const hdw_solver *solver);

/* Solves for every source, estimates the error, and solves again on a finer plan if that misses the tolerance.
 * After HDWGF_NOT_CONVERGED the answer is still available. HDWGF_STOPPED follows HDW_SAVE_AND_STOP.
 * The checkpointer may be NULL. */
hdwgf_status hdw_solver_solve(hdw_solver *solver, const hdw_checkpointer *checkpointer);

/* After the solve. `answer` starts zeroed; the caller frees answer->pool, after a failure too. */
hdwgf_status hdw_solver_answer(hdw_solver *solver, hdw_answer *answer);

/* After the solve: the fields at any points, which are the same on every rank. Each rank gets its share of the rows,
 * allocated from `pool`. The tolerance holds where the window is flat; further out there is a warning. */
hdwgf_status hdw_solver_evaluate(hdw_solver *solver, const hdw_receivers *points, hdw_pool *pool,
                                 hdw_receiver_values *values);

/* Builds the operator if need be. Both are borrowed, and a solve that refines the plan replaces them. */
hdwgf_status hdw_solver_petsc_objects(hdw_solver *solver, Mat *matrix, KSP *ksp);

void hdw_solver_destroy(hdw_solver *solver);
