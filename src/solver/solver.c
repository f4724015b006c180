/* Solves on a plan, estimates the error, and goes on to a finer plan while that misses the tolerance. */
#include "solver/solver.h"

#include "solver/answer.h"
#include "solver/estimate.h"
#include "solver/evaluate.h"
#include "solver/warnings.h"

#include <string.h>

enum { MAX_PASSES = 5 };
#define FINEST_TOLERANCE 1e-13

struct hdw_solver {
  hdw_pool pool;
  double omega;
  int ranks;
  hdw_pass passes[2], *pass; /* the next is planned while the current one still exists */
  bool is_solved;
};

static hdwgf_status plan_pass(const hdw_solver *solver, hdw_pass *pass, double tightening) {
  hdw_enter_phase(pass, HDW_PHASE_PLAN);
  return hdw_pass_plan(pass, solver->omega, tightening, solver->ranks);
}

hdw_forecast hdw_solver_forecast(const hdw_solver *solver) {
  const hdw_choice *choice = &solver->pass->choice;
  return (hdw_forecast){hdw_pass_summary(solver->pass), choice->largest_rank_bytes, choice->total_bytes,
                        choice->slowdown};
}

static hdwgf_status allocate_solver(hdw_solver **solver) {
  hdw_pool pool = {0};
  HDW_NEW(&pool, *solver, 1);
  (*solver)->pool = pool;
  return HDWGF_OK;
}

hdwgf_status hdw_solver_create(MPI_Comm comm, const hdw_problem *problem, double omega, int ranks,
                               hdw_resources resources, const hdw_observer *observer, hdw_solver **created) {
  HDW_TRY_ALL(comm, allocate_solver(created));
  hdw_solver *solver = *created;
  solver->omega = omega;
  solver->ranks = ranks;
  solver->passes[0] = solver->passes[1] =
      (hdw_pass){.comm = comm, .problem = problem, .observer = observer, .resources = resources};
  solver->pass = solver->passes;
  return plan_pass(solver, solver->pass, 1);
}

static double worst_estimate(const hdw_pass *pass) {
  double worst = 0;
  for (int s = 0; s < pass->sources; s++) worst = fmax(worst, pass->state.outcomes[s].error_estimate);
  return worst;
}

static hdwgf_status check_convergence(const hdw_pass *pass) {
  for (int s = 0; s < pass->sources; s++) {
    const hdw_source_outcome *outcome = &pass->state.outcomes[s];
    if (!outcome->converged)
      return HDW_FAIL(HDWGF_NOT_CONVERGED, "source %d did not converge: the residual is %.1e after %d steps", s,
                      outcome->residual, outcome->iterations);
  }
  return HDWGF_OK;
}

/* What a finer plan could not mend, or NULL. */
static const char *fixed_cause(const hdw_pass *pass) {
  const hdw_problem *problem = pass->problem;
  if (problem->method.uncorrected)
    return "without method.correction the window's error grows towards grazing incidence";
  if (pass->plan.window_is_short) return "the window is set by hand; widen it, or leave it out";
  if (problem->mesh.order > 0) return "the mesh is set by hand; refine it, or leave it out";
  return problem->method.single_pass ? "method.refine is off" : NULL;
}

static const char *cause_of_stall(const hdw_pass *pass) {
  const hdw_problem *problem = pass->problem;
  const char *origin;
  if (problem->method.formulation != HDW_HD_COMBINED)
    return "the answer is suspect, as this formulation fails near an obstacle's interior resonances; hd-combined does "
           "not";
  if (problem->window.half_width > 0 || problem->window.steepness > 0)
    return "the window is set by hand; widen it, or leave it out";
  if (hdw_faceting_error(&pass->scene, &origin) > problem->tolerance)
    return "the density is singular along a mesh's edges";
  return "finer plans no longer help; a receiver may lie where the field all but vanishes";
}

/* Replaces the pass by a finer one, or gives the reason why not. */
static void refine(hdw_solver *solver, double estimate, const char **hindrance) {
  hdw_pass *current = solver->pass, *next = solver->passes + (current == solver->passes);
  const double tolerance = current->problem->tolerance;
  const double tightening =
      fmax(current->state.tightening * hdw_clamp(0.2 * tolerance / estimate, 1e-4, 0.1), FINEST_TOLERANCE / tolerance);
  *hindrance = current->problem->method.formulation == HDW_HD_COMBINED ? "rounding errors limit the accuracy"
                                                                       : cause_of_stall(current);
  if (tightening > 0.5 * current->state.tightening) return;
  *hindrance = "a finer plan does not fit in memory";
  const bool is_planned = plan_pass(solver, next, tightening) == HDWGF_OK;
  const double limit = next->resources.rank_memory;
  const bool fits =
      is_planned && (limit <= 0 || next->choice.largest_rank_bytes <= limit) && hdw_pass_distribute(next) == HDWGF_OK;
  hdw_pass_destroy(fits ? current : next);
  if (!is_planned) *hindrance = "no finer plan can be made for this scene";
  if (!fits) return;
  solver->pass = next;
  *hindrance = NULL;
  hdw_note(next, "The estimated error is %.1e: solving again with %lld unknowns", estimate,
           (long long)next->state.rows.total);
}

static hdwgf_status resume(hdw_solver *solver, const hdw_checkpointer *checkpointer) {
  hdw_pass *pass = solver->pass;
  if (checkpointer->resumed_tightening != pass->state.tightening) {
    hdw_pass_destroy(pass);
    HDW_TRY(plan_pass(solver, pass, checkpointer->resumed_tightening));
  }
  HDW_TRY(hdw_pass_distribute(pass));
  return checkpointer->load(checkpointer->context, &pass->state);
}

hdwgf_status hdw_solver_solve(hdw_solver *solver, const hdw_checkpointer *checkpointer) {
  if (solver->is_solved) return check_convergence(solver->pass);
  if (checkpointer && checkpointer->load) HDW_TRY(resume(solver, checkpointer));
  HDW_TRY(hdw_pass_distribute(solver->pass));
  const hdw_problem *problem = solver->pass->problem;
  hdw_warn_of_limits(solver->pass);
  const char *hindrance = NULL;
  double estimate = INFINITY;
  for (int passes = 1; !hindrance; passes++) {
    HDW_TRY(hdw_pass_solve(solver->pass, checkpointer));
    HDW_TRY(hdw_estimate_errors(solver->pass));
    const double previous = estimate;
    estimate = worst_estimate(solver->pass);
    if (estimate <= problem->tolerance || check_convergence(solver->pass) != HDWGF_OK) break;
    hindrance = fixed_cause(solver->pass);
    if (!hindrance && (passes == MAX_PASSES || estimate > 0.5 * previous)) hindrance = cause_of_stall(solver->pass);
    if (!hindrance) refine(solver, estimate, &hindrance);
  }
  if (hindrance)
    hdw_warn(solver->pass, "the estimated error %.1e misses the tolerance %.1e: %s", estimate, problem->tolerance,
             hindrance);
  solver->is_solved = true;
  return check_convergence(solver->pass);
}

static hdwgf_status require_solution(const hdw_solver *solver) {
  return solver->is_solved ? HDWGF_OK : HDW_FAIL(HDWGF_BAD_INPUT, "there is no field before the solve");
}

static hdwgf_status allocate_answer(const hdw_pass *pass, hdw_answer *answer) {
  HDW_NEW(&answer->pool, answer->outcomes, pass->sources);
  HDW_NEW(&answer->pool, answer->receivers, pass->problem->receiver_set_count);
  memcpy(answer->outcomes, pass->state.outcomes, (size_t)pass->sources * sizeof *answer->outcomes);
  answer->plan = hdw_pass_summary(pass);
  return HDWGF_OK;
}

hdwgf_status hdw_solver_answer(hdw_solver *solver, hdw_answer *answer) {
  hdw_pass *pass = solver->pass;
  HDW_TRY(require_solution(solver));
  hdw_enter_phase(pass, HDW_PHASE_FIELDS);
  hdw_pass_release_operator(pass);
  HDW_TRY_ALL(pass->comm, allocate_answer(pass, answer));
  for (int s = 0; s < pass->problem->receiver_set_count; s++) {
    HDW_TRY(hdw_receiver_answer(pass, &pass->problem->receiver_sets[s], &answer->pool, &answer->receivers[s]));
    hdw_warn_of_empty_set(pass, &pass->problem->receiver_sets[s], &answer->receivers[s]);
  }
  HDW_TRY(hdw_compute_free_values(pass));
  HDW_TRY(hdw_surface_answer(pass, &answer->pool, &answer->surface));
  return hdw_far_field_answer(pass, &answer->pool, &answer->far_field);
}

hdwgf_status hdw_solver_evaluate(hdw_solver *solver, const hdw_receivers *points, hdw_pool *pool,
                                 hdw_receiver_values *values) {
  HDW_TRY(require_solution(solver));
  hdw_warn_of_distant_points(solver->pass, points);
  return hdw_receiver_answer(solver->pass, points, pool, values);
}

hdwgf_status hdw_solver_petsc_objects(hdw_solver *solver, Mat *matrix, KSP *ksp) {
  HDW_TRY(hdw_pass_distribute(solver->pass));
  HDW_TRY(hdw_pass_build(solver->pass));
  solver->pass->is_lent = true;
  *matrix = solver->pass->matrix.mat;
  *ksp = solver->pass->ksp;
  return HDWGF_OK;
}

void hdw_solver_destroy(hdw_solver *solver) {
  if (!solver) return;
  for (int i = 0; i < 2; i++) hdw_pass_destroy(&solver->passes[i]);
  hdw_pool_free(&solver->pool);
}
