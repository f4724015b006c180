/* Solves the equation for each source with PETSc's KSP. */
#include "solver/equation.h"
#include "solver/preconditioner.h"

#include <stdio.h>
#include <string.h>

enum { MAX_STEPS = 5000, MAX_RECYCLED = 200 };

static PetscErrorCode after_step(KSP ksp, PetscInt step, PetscReal residual, void *context);

static hdwgf_status create_ksp(hdw_pass *pass) {
  PC pc;
  HDW_TRY_PETSC(KSPCreate(pass->comm, &pass->ksp));
  KSP ksp = pass->ksp;
  HDW_TRY_PETSC(KSPSetOperators(ksp, pass->matrix.mat, pass->matrix.mat));
  HDW_TRY_PETSC(KSPSetType(ksp, KSPGMRES));
  HDW_TRY_PETSC(KSPGMRESSetRestart(ksp, pass->choice.restart));
  if (pass->plan.gmres_tolerance < 1e-7 || pass->problem->method.formulation == HDW_HD)
    HDW_TRY_PETSC(KSPGMRESSetCGSRefinementType(ksp, KSP_GMRES_CGS_REFINE_IFNEEDED));
  HDW_TRY_PETSC(KSPSetTolerances(ksp, pass->plan.gmres_tolerance, 1e-300, PETSC_DEFAULT, MAX_STEPS));
  HDW_TRY_PETSC(KSPGetPC(ksp, &pc));
  HDW_TRY_PETSC(PCSetType(pc, PCNONE));
  if (pass->choice.block != HDW_NO_BLOCK) {
    HDW_TRY_ALL(pass->comm, hdw_precondition(pass, pc));
    HDW_TRY_PETSC(KSPSetPCSide(ksp, PC_RIGHT));
  }
  HDW_TRY_PETSC(KSPSetFromOptions(ksp));
  HDW_TRY_PETSC(KSPMonitorSet(ksp, after_step, pass, NULL));
  return hdw_petsc_status(KSPSetUp(ksp));
}

hdwgf_status hdw_pass_build(hdw_pass *pass) {
  if (pass->ksp) return HDWGF_OK;
  hdw_enter_phase(pass, HDW_PHASE_OPERATOR);
  HDW_TRY_ALL(pass->comm, hdw_matrix_create(&pass->layout, pass->scene.medium, pass->traces, pass->window,
                                            pass->choice.kind, pass->choice.layer, &pass->matrix));
  return hdw_agree(pass->comm, create_ksp(pass));
}

typedef struct hdw_solve {
  hdw_pool pool;
  hdw_pass *pass;
  const hdw_checkpointer *checkpointer;
  double complex *right_sides;
  Vec right_side, solution;
  double norm, tolerance;
  PetscInt max_steps;
  hdwgf_status interruption;
} solve;

static double complex *current_density(const hdw_pass *pass) {
  return pass->state.density + pass->state.finished_sources * pass->state.rows.count;
}

static PetscErrorCode store(const hdw_pass *pass, Vec vector) {
  const PetscScalar *values;
  PetscCall(VecGetArrayRead(vector, &values));
  if (pass->state.rows.count > 0)
    memcpy(current_density(pass), values, (size_t)pass->state.rows.count * sizeof *values);
  return VecRestoreArrayRead(vector, &values);
}

static PetscErrorCode load(const hdw_pass *pass, const double complex *from, Vec vector) {
  PetscScalar *values;
  PetscCall(VecGetArrayWrite(vector, &values));
  if (pass->state.rows.count > 0) memcpy(values, from, (size_t)pass->state.rows.count * sizeof *values);
  return VecRestoreArrayWrite(vector, &values);
}

static void report(const solve *s, PetscInt step, double residual) {
  const hdw_pass *pass = s->pass;
  if (!pass->observer || !pass->observer->advance || !(s->norm > 0)) return;
  char detail[96];
  const double fraction = hdw_clamp(log(fmax(residual / s->norm, 1e-300)) / log(s->tolerance), 0, 1);
  (void)snprintf(detail, sizeof detail, "source %d, step %d, residual %.1e", pass->state.finished_sources, (int)step,
                 residual / s->norm);
  pass->observer->advance(pass->observer->context, (pass->state.finished_sources + fraction) / pass->sources, detail);
}

static hdw_request ask(const solve *s, hdw_moment moment) {
  return s->checkpointer && s->checkpointer->poll ? s->checkpointer->poll(s->checkpointer->context, moment) : HDW_GO_ON;
}

static hdwgf_status obey(const solve *s, hdw_request request) {
  if (request != HDW_GO_ON && s->checkpointer->save)
    HDW_TRY(s->checkpointer->save(s->checkpointer->context, &s->pass->state));
  return request == HDW_SAVE_AND_STOP ? HDW_FAIL(HDWGF_STOPPED, "stopped on request") : HDWGF_OK;
}

/* A step ends on every rank at once, so this is where a checkpoint can be taken. */
static PetscErrorCode after_step(KSP ksp, PetscInt step, PetscReal residual, void *context) {
  hdw_pass *pass = context;
  solve *s = pass->solving;
  if (!s) return 0;
  report(s, step, residual);
  KSPConvergedReason reason;
  PetscCall(KSPGetConvergedReason(ksp, &reason));
  if (reason != KSP_CONVERGED_ITERATING || s->interruption != HDWGF_OK) return 0;
  /* Not before the first step, or a run that is stopped again and again would never advance. */
  const hdw_request request = step > 0 ? ask(s, HDW_AT_STEP) : HDW_GO_ON;
  if (request == HDW_GO_ON) return 0;
  Vec iterate;
  PetscCall(KSPBuildSolution(ksp, NULL, &iterate));
  PetscCall(store(pass, iterate));
  hdw_source_outcome *outcome = &pass->state.outcomes[pass->state.finished_sources];
  outcome->iterations += (int)step;
  s->interruption = obey(s, request);
  outcome->iterations -= (int)step;
  return s->interruption == HDWGF_OK ? 0 : KSPSetTolerances(ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, step);
}

/* Earlier sources' solutions span the first guess for the next, which nearly solves a sweep over angles. */
static PetscErrorCode recycle_solutions(const hdw_pass *pass) {
  KSPGuess guess;
  KSPGuessType type;
  PetscCall(KSPGetGuess(pass->ksp, &guess));
  PetscCall(KSPGuessGetType(guess, &type));
  if (type) return 0;
  PetscCall(KSPGuessSetType(guess, KSPGUESSFISCHER));
  return KSPGuessFischerSetModel(guess, 1, pass->sources < MAX_RECYCLED ? pass->sources : MAX_RECYCLED);
}

static PetscErrorCode record_outcome(const solve *s, hdw_source_outcome *outcome) {
  PetscInt steps;
  KSPConvergedReason reason;
  PetscCall(KSPGetIterationNumber(s->pass->ksp, &steps));
  PetscCall(KSPGetConvergedReason(s->pass->ksp, &reason));
  PetscCall(KSPGetResidualNorm(s->pass->ksp, &outcome->residual));
  outcome->residual /= s->norm;
  outcome->iterations += (int)steps;
  outcome->converged = reason > 0;
  return 0;
}

static PetscErrorCode solve_source(solve *s) {
  hdw_pass *pass = s->pass;
  hdw_source_outcome *outcome = &pass->state.outcomes[pass->state.finished_sources];
  PetscCall(load(pass, s->right_sides + pass->state.finished_sources * pass->state.rows.count, s->right_side));
  PetscCall(load(pass, current_density(pass), s->solution));
  PetscCall(VecNorm(s->right_side, NORM_2, &s->norm));
  outcome->converged = s->norm == 0;
  if (s->norm == 0) return 0;
  const bool resumes = outcome->iterations > 0;
  if (resumes) PetscCall(KSPSetInitialGuessNonzero(pass->ksp, PETSC_TRUE));
  if (!resumes && pass->sources > 2) PetscCall(recycle_solutions(pass)); /* it would overwrite a saved iterate */
  PetscCall(KSPSolve(pass->ksp, s->right_side, s->solution));
  if (resumes) PetscCall(KSPSetInitialGuessNonzero(pass->ksp, PETSC_FALSE));
  if (s->interruption != HDWGF_OK)
    return KSPSetTolerances(pass->ksp, PETSC_DEFAULT, PETSC_DEFAULT, PETSC_DEFAULT, s->max_steps);
  PetscCall(record_outcome(s, outcome));
  return store(pass, s->solution);
}

static hdwgf_status allocate_right_sides(solve *s) {
  HDW_NEW(&s->pool, s->right_sides, s->pass->sources * s->pass->state.rows.count);
  return HDWGF_OK;
}

static hdwgf_status solve_all(solve *s) {
  hdw_pass *pass = s->pass;
  const int64_t rows = pass->state.rows.count;
  HDW_TRY_ALL(pass->comm, allocate_right_sides(s));
  HDW_TRY(hdw_observe_known_fields(pass, pass->traces, true, (hdw_results){{s->right_sides, s->right_sides}}));
#pragma omp parallel for schedule(static)
  for (int64_t i = 0; i < rows; i++)
    for (int source = 0; source < pass->sources; source++) s->right_sides[source * rows + i] *= pass->matrix.scale[i];
  HDW_TRY_PETSC(MatCreateVecs(pass->matrix.mat, &s->solution, &s->right_side));
  HDW_TRY_PETSC(KSPGetTolerances(pass->ksp, &s->tolerance, NULL, NULL, &s->max_steps));
  for (; pass->state.finished_sources < pass->sources; pass->state.finished_sources++) {
    HDW_TRY_ALL(pass->comm, hdw_petsc_status(solve_source(s)));
    HDW_TRY(s->interruption);
  }
  return obey(s, ask(s, HDW_BEFORE_LONG_WORK));
}

hdwgf_status hdw_pass_solve(hdw_pass *pass, const hdw_checkpointer *checkpointer) {
  if (pass->state.finished_sources == pass->sources) return HDWGF_OK;
  HDW_TRY(hdw_pass_build(pass));
  hdw_enter_phase(pass, HDW_PHASE_SOLVE);
  solve s = {.pass = pass, .checkpointer = checkpointer};
  pass->solving = &s;
  const hdwgf_status status = solve_all(&s);
  pass->solving = NULL;
  (void)VecDestroy(&s.solution);
  (void)VecDestroy(&s.right_side);
  hdw_pool_free(&s.pool);
  return status;
}
