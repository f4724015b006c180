#include "solver/pass.h"

#include "solver/equation.h"
#include "surface/mesher.h"

#include <stdarg.h>
#include <stdio.h>

hdwgf_status hdw_pass_plan(hdw_pass *pass, double omega, double tightening, int ranks) {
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
  HDW_TRY(hdw_plan_make(&pass->scene, tightening == 1 ? ranks * pass->resources.rank_memory : 0, &pass->plan));
  HDW_TRY(hdw_surface_create(&pass->scene, &pass->plan.window, &pass->plan.resolution, &pass->surface));
  hdw_radial_init(&pass->radial, pass->scene.medium);
  return hdw_choose_operator(&pass->scene, &pass->plan, &pass->surface, ranks, pass->resources, &pass->choice);
}

static hdwgf_status take_share(hdw_pass *pass) {
  const hdw_layout *layout = &pass->layout;
  HDW_TRY(hdw_layout_create(&pass->pool, pass->comm, &pass->surface, &pass->layout));
  HDW_NEW(&pass->pool, pass->traces, layout->count);
  HDW_NEW(&pass->pool, pass->window, layout->node_count);
  HDW_NEW(&pass->pool, pass->state.outcomes, pass->sources);
  HDW_NEW(&pass->pool, pass->state.density, pass->sources * hdw_own_unknowns(layout));
  pass->state.rows = (hdw_rows){pass->dimension * layout->first_node, hdw_own_unknowns(layout),
                                pass->dimension * pass->surface.node_count};
#pragma omp parallel for schedule(static)
  for (int own = 0; own < layout->count; own++) {
    const hdw_patch *patch = hdw_own_patch(layout, own);
    pass->traces[own] = hdw_trace_of(pass, patch);
    for (int64_t node = hdw_own_node(layout, own), end = node + hdw_patch_size(patch); node < end; node++)
      pass->window[node] = hdw_window_at(pass, patch, layout->nodes[node].position);
  }
  return HDWGF_OK;
}

hdwgf_status hdw_pass_distribute(hdw_pass *pass) { return hdw_agree(pass->comm, take_share(pass)); }

void hdw_pass_release_operator(hdw_pass *pass) {
  if (pass->is_lent) return;
  if (pass->ksp) (void)KSPDestroy(&pass->ksp);
  hdw_matrix_destroy(&pass->matrix);
}

void hdw_pass_destroy(hdw_pass *pass) {
  pass->is_lent = false;
  hdw_pass_release_operator(pass);
  hdw_pool_free(&pass->surface.pool);
  hdw_pool_free(&pass->scene.pool);
  hdw_pool_free(&pass->pool);
  *pass = (hdw_pass){
      .comm = pass->comm, .problem = pass->problem, .observer = pass->observer, .resources = pass->resources};
}

hdw_plan_summary hdw_pass_summary(const hdw_pass *pass) {
  const hdw_window *window = &pass->plan.window;
  hdw_plan_summary summary = {.operator_kind = pass->choice.kind,
                              .unknowns = pass->dimension * pass->surface.node_count,
                              .nodes = pass->surface.node_count,
                              .patches = pass->surface.patch_count,
                              .window_shape = window->shape,
                              .window_steepness = window->steepness,
                              .gmres_tolerance = pass->plan.gmres_tolerance};
  for (int p = 0; p < pass->surface.patch_count; p++)
    if (hdw_patch_order(&pass->surface.patches[p]) > summary.max_order)
      summary.max_order = hdw_patch_order(&pass->surface.patches[p]);
  for (int axis = 0; axis < window->axes; axis++) {
    summary.window_center[axis] = pass->scene.center[axis];
    summary.window_half_width[axis] = window->edge[axis] / pass->scene.wavenumber;
    summary.window_flat_half_width[axis] = window->flat[axis] / pass->scene.wavenumber;
  }
  return summary;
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
