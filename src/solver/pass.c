#include "solver/pass.h"

#include "solver/equation.h"

#include <stdarg.h>
#include <stdio.h>

static hdwgf_status make_plan(hdw_pass *pass, double omega, double tightening, int ranks) {
  pass->dimension = pass->problem->dimension;
  pass->sources = pass->problem->source_count;
  pass->state.tightening = tightening;
  HDW_TRY(hdw_scene_create(pass->problem, omega, tightening * pass->problem->tolerance, &pass->scene));
  const double growth = hdw_far_field_growth(&pass->scene), tolerance = pass->scene.tolerance;
  if (growth > 1) {
    hdw_pool_free(&pass->scene.pool);
    HDW_TRY(hdw_scene_create(pass->problem, omega, fmax(fmin(tolerance, HDW_TIGHTEST_FAR_FIELD), tolerance / growth),
                             &pass->scene));
  }
  HDW_TRY(hdw_check_excitations(&pass->scene));
  hdw_radial_init(&pass->radial, pass->scene.medium);
  return hdw_plan_make(&pass->scene, tightening == 1 ? ranks * pass->resources.rank_memory : 0, &pass->plan);
}

hdwgf_status hdw_pass_plan(hdw_pass *pass, double omega, double tightening, int ranks) {
  const hdw_plan *plan = &pass->plan;
  HDW_TRY_ALL(pass->comm, make_plan(pass, omega, tightening, ranks));
  HDW_TRY(hdw_regions_create(pass->comm, &pass->scene, &plan->window, &plan->resolution,
                             (hdw_reach){hdw_singular_reach, plan->quadrature_accuracy}, &pass->regions));
  HDW_TRY_ALL(pass->comm, hdw_directory_create(&pass->pool, &pass->regions, &pass->directory));
  HDW_TRY(hdw_hold_patches(&pass->regions, &pass->directory, hdw_coarsest_grid(plan).cutoff, false, &pass->held));
  return hdw_choose_operator(&pass->regions, plan, &pass->held, ranks, pass->resources, &pass->choice);
}

/* The plan was made with the patches that any grid needs. Sums over all pairs need more, and so does the rank that
 * inverts a block. */
static hdwgf_status hold_enough(hdw_pass *pass) {
  const hdw_choice *choice = &pass->choice;
  const double cutoff = choice->block != HDW_NO_BLOCK && hdw_rank(pass->comm) == 0
                            ? INFINITY
                            : fmax(hdw_coarsest_grid(&pass->plan).cutoff, hdw_layer_cutoff(&choice->layer));
  const bool all_ghosts = !choice->ghosts_use_grid;
  int lacks = cutoff > pass->held.cutoff || (all_ghosts && hdw_held_ghosts(&pass->held) < pass->held.whole.ghosts);
  hdw_reduce(pass->comm, &lacks, 1, MPI_INT, MPI_MAX);
  if (!lacks) return HDWGF_OK;
  hdw_pool_free(&pass->held.surface.pool);
  return hdw_hold_patches(&pass->regions, &pass->directory, cutoff, all_ghosts, &pass->held);
}

static hdwgf_status take_share(hdw_pass *pass) {
  const hdw_layout *layout = &pass->layout;
  HDW_TRY(hdw_layout_create(&pass->pool, pass->comm, &pass->held, &pass->layout));
  HDW_NEW(&pass->pool, pass->traces, layout->count);
  HDW_NEW(&pass->pool, pass->window, layout->node_count);
  HDW_NEW(&pass->pool, pass->state.outcomes, pass->sources);
  HDW_NEW(&pass->pool, pass->state.density, pass->sources * hdw_own_unknowns(layout));
#pragma omp parallel for schedule(static)
  for (int own = 0; own < layout->count; own++) {
    const hdw_patch *patch = hdw_own_patch(layout, own);
    pass->traces[own] = hdw_trace_of(pass, patch);
    hdw_window_factors(pass, patch, layout->nodes + hdw_own_node(layout, own),
                       pass->window + hdw_own_node(layout, own));
  }
  return HDWGF_OK;
}

hdwgf_status hdw_pass_distribute(hdw_pass *pass) {
  if (pass->state.rows.total > 0) return HDWGF_OK;
  if (pass->regions.count == 0) return HDW_FAIL(HDWGF_FAILED, "the solver cannot go on after its earlier failure");
  hdwgf_status status = hold_enough(pass);
  if (status == HDWGF_OK) status = hdw_agree(pass->comm, hdw_regions_locator(&pass->regions, &pass->locator));
  hdw_regions_destroy(&pass->regions);
  HDW_TRY(status);
  HDW_TRY_ALL(pass->comm, take_share(pass));
  const int64_t rows = hdw_own_unknowns(&pass->layout);
  pass->state.rows = (hdw_rows){hdw_sum_before(pass->comm, rows), rows, pass->dimension * pass->held.whole.nodes};
  pass->first_patch = hdw_sum_before(pass->comm, pass->layout.count);
  for (int own = 0; own < pass->layout.count; own++) {
    const hdw_patch *patch = hdw_own_patch(&pass->layout, own);
    pass->state.mesh_signature += sin((double)(pass->first_patch + own + 1) * hdw_patch_order(patch) +
                                      hdw_dot(patch->center, (const double[3]){0.53, 0.72, 0.45}));
  }
  hdw_reduce(pass->comm, &pass->state.mesh_signature, 1, MPI_DOUBLE, MPI_SUM);
  return HDWGF_OK;
}

void hdw_pass_release_operator(hdw_pass *pass) {
  if (pass->is_lent) return;
  if (pass->ksp) (void)KSPDestroy(&pass->ksp);
  hdw_matrix_destroy(&pass->matrix);
}

void hdw_pass_destroy(hdw_pass *pass) {
  pass->is_lent = false;
  hdw_pass_release_operator(pass);
  hdw_regions_destroy(&pass->regions);
  hdw_pool_free(&pass->held.surface.pool);
  hdw_pool_free(&pass->locator.pool);
  hdw_pool_free(&pass->scene.pool);
  hdw_pool_free(&pass->pool);
  *pass = (hdw_pass){
      .comm = pass->comm, .problem = pass->problem, .observer = pass->observer, .resources = pass->resources};
}

hdw_plan_summary hdw_pass_summary(const hdw_pass *pass) {
  const hdw_window *window = &pass->plan.window;
  hdw_plan_summary summary = {.operator_kind = pass->choice.kind,
                              .unknowns = pass->dimension * pass->held.whole.nodes,
                              .nodes = pass->held.whole.nodes,
                              .patches = pass->held.whole.patches,
                              .max_order = pass->held.whole.max_order,
                              .window_shape = window->shape,
                              .window_steepness = window->steepness,
                              .gmres_tolerance = pass->plan.gmres_tolerance};
  for (int axis = 0; axis < window->axes; axis++) {
    summary.window_center[axis] = pass->scene.center[axis];
    summary.window_half_width[axis] = window->edge[axis] / pass->scene.wavenumber;
    summary.window_flat_half_width[axis] = window->flat[axis] / pass->scene.wavenumber;
  }
  return summary;
}

/* On a square it is a product of two lines. */
void hdw_window_on_patch(const hdw_pass *pass, const hdw_patch *patch, const hdw_node *nodes, double *values) {
  const hdw_window *window = &pass->plan.window;
  const int order = hdw_patch_order(patch);
  if (!patch->is_square || patch->dimension == 2) {
    for (int n = 0; n < hdw_patch_size(patch); n++)
      values[n] = patch->body == 0 ? hdw_window_value(window, nodes[n].position) : 1;
    return;
  }
  for (int b = 0; b < order; b++) values[b] = hdw_window_profile(window, 1, nodes[b].position[1]);
  for (int a = order - 1; a >= 0; a--) {
    const double along_x = hdw_window_profile(window, 0, nodes[a * order].position[0]);
    for (int b = 0; b < order; b++) values[a * order + b] = along_x * values[b];
  }
}

void hdw_window_factors(const hdw_pass *pass, const hdw_patch *patch, const hdw_node *nodes, double complex *factors) {
  double values[HDW_MAX_PATCH_NODES] = {0};
  hdw_window_on_patch(pass, patch, nodes, values);
  for (int n = 0; n < hdw_patch_size(patch); n++) factors[n] = hdw_window_factor(&pass->plan.window, values[n]);
}

void hdw_pass_density(const hdw_pass *pass, int source, int own, bool windowed, double complex *density) {
  const int size = hdw_patch_size(hdw_own_patch(&pass->layout, own));
  const int64_t first = hdw_own_node(&pass->layout, own);
  const double complex *scaled = pass->state.density + source * pass->state.rows.count + pass->dimension * first;
  for (int node = 0; node < size; node++) {
    const double complex factor =
        (windowed ? pass->window[first + node] : 1) / sqrt(pass->layout.nodes[first + node].weight);
    for (int i = 0; i < pass->dimension; i++) density[i * size + node] = factor * scaled[i * size + node];
  }
}

void hdw_enter_phase(const hdw_pass *pass, hdw_phase phase) {
  if (pass->observer && pass->observer->enter) pass->observer->enter(pass->observer->context, phase);
}

__attribute__((format(printf, 3, 0))) static void tell(const hdw_pass *pass, bool is_warning, const char *format,
                                                       va_list arguments) {
  char text[HDW_MESSAGE_SIZE];
  void (*listener)(void *, const char *) = !pass->observer ? NULL
                                           : is_warning    ? pass->observer->warn
                                                           : pass->observer->note;
  (void)vsnprintf(text, sizeof text, format, arguments);
  if (listener) listener(pass->observer->context, text);
}

void hdw_note(const hdw_pass *pass, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(pass, false, format, arguments);
  va_end(arguments);
}

void hdw_warn(const hdw_pass *pass, const char *format, ...) {
  va_list arguments;
  va_start(arguments, format);
  tell(pass, true, format, arguments);
  va_end(arguments);
}
