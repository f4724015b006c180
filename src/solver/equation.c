#include "solver/equation.h"

/* As a share of the medium's impedance. More damping on the ground makes the window's error fall more slowly, and less
 * costs GMRES steps. It is the same on relief, since a step in it would reflect where the window is below 1. */
#define LIGHT_DAMPING 0.25

/* On a rigid boundary the equation says that B of the total field vanishes on the far side, which makes the field zero
 * there. On a free one it says that the traction vanishes on the solid's side, where the jump has the other sign. */
hdw_trace hdw_trace_of(const hdw_pass *pass, const hdw_patch *patch) {
  const double kappa = pass->scene.medium.kappa;
  if (patch->role == HDW_ABSORBER)
    return (hdw_trace){.normal_damping = LIGHT_DAMPING / kappa, .tangent_damping = LIGHT_DAMPING};
  if (hdw_boundary_of(pass, patch) == HDW_FREE) return (hdw_trace){.potentials = -1, .gamma = -2};
  if (pass->problem->method.formulation == HDW_HD) return (hdw_trace){.potentials = 1};
  if (pass->problem->method.formulation == HDW_TRACTION) return hdw_traction_trace;
  /* A body much smaller than the wavelength needs more damping, or its rigid motions nearly solve the equation. */
  const double least = patch->body ? 2 / hdw_box_diagonal(&pass->scene.obstacle_boxes[patch->body - 1]) : 0;
  const double share = patch->body == 0 ? LIGHT_DAMPING : 1;
  return (hdw_trace){1, 2 / (1 + kappa * kappa), fmax(share / kappa, least), fmax(share, least)};
}

hdwgf_status hdw_check_excitations(const hdw_scene *scene) {
  for (int s = 0; s < scene->problem->source_count; s++)
    for (int w = 0; w < scene->excitations[s].wave_count; w++) {
      const hdw_flat_wave *wave = &scene->excitations[s].waves[w];
      const char *origin = scene->problem->sources[s].parts[0].origin;
      if (wave->is_surface_wave && scene->problem->method.uncorrected)
        return HDW_FAIL(HDWGF_BAD_INPUT, "%s: a Rayleigh wave needs method.correction", origin);
    }
  return HDWGF_OK;
}

void hdw_add_forces(const hdw_pass *pass, int count, const hdw_force *forces, const double x[3], hdw_jet *jet) {
  for (const hdw_force *force = forces; force < forces + count; force++) {
    const double complex density[3] = {-force->force[0], -force->force[1], -force->force[2]};
    double separation[3];
    hdw_add_scaled(x, -1, force->position, separation);
    hdw_point_jet(&pass->radial, separation, density, jet);
  }
}

void hdw_add_waves(const hdw_pass *pass, int source, const double x[3], hdw_jet *jet) {
  const hdw_excitation *excitation = &pass->scene.excitations[source];
  for (const hdw_flat_wave *wave = excitation->waves; wave < excitation->waves + excitation->wave_count; wave++)
    if (pass->problem->method.uncorrected)
      hdw_flat_add_incident(wave, x, jet);
    else
      hdw_flat_add_total(wave, x[pass->dimension - 1] >= 0 ? HDW_ABOVE : HDW_BELOW, x, jet);
}

void hdw_add_background(const hdw_pass *pass, int source, const double x[3], hdw_jet *jet) {
  hdw_add_waves(pass, source, x, jet);
  hdw_add_forces(pass, pass->scene.excitations[source].force_count, pass->scene.excitations[source].forces, x, jet);
}

void hdw_flat_density(const hdw_pass *pass, int source, const double x[3], double complex density[3]) {
  const hdw_excitation *excitation = &pass->scene.excitations[source];
  double on_plane[3] = {x[0], x[1], x[2]}, normal[3] = {0};
  on_plane[pass->dimension - 1] = 0;
  normal[pass->dimension - 1] = -1;
  hdw_jet jump = {0}, below = {0};
  for (int w = 0; w < excitation->wave_count && !pass->problem->method.uncorrected; w++) {
    hdw_flat_add_total(&excitation->waves[w], HDW_ABOVE, on_plane, &jump);
    hdw_flat_add_total(&excitation->waves[w], HDW_BELOW, on_plane, &below);
  }
  hdw_jet_add(&jump, -1, &below);
  hdw_jet_trace(pass->scene.medium, &jump, &hdw_traction_trace, normal, density);
}

bool hdw_has_active_ghosts(const hdw_pass *pass) {
  for (int s = 0; s < pass->sources && !pass->problem->method.uncorrected; s++)
    if (pass->scene.excitations[s].wave_count > 0) return pass->held.whole.ghosts > 0;
  return false;
}

void hdw_set_ghost_density(const hdw_pass *pass, hdw_cloud *cloud, int slot) {
  const int size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  hdw_node nodes[HDW_MAX_PATCH_NODES];
  double complex window[HDW_MAX_PATCH_NODES];
  hdw_patch_nodes(hdw_cloud_patch(cloud, slot), nodes);
  hdw_window_factors(pass, hdw_cloud_patch(cloud, slot), nodes, window);
  for (int source = 0; source < pass->sources; source++) {
    double complex density[3 * HDW_MAX_PATCH_NODES], flat[3];
    for (int node = 0; node < size; node++) {
      hdw_flat_density(pass, source, nodes[node].position, flat);
      for (int i = 0; i < pass->dimension; i++) density[i * size + node] = -window[node] * flat[i];
    }
    hdw_cloud_set(cloud, source, slot, density);
  }
}

void hdw_leave_plane(const hdw_pass *pass, double x[3]) {
  const double least = 0.3 * pass->plan.resolution.lattice.negligible_height * pass->scene.finest;
  double *height = &x[pass->dimension - 1];
  if (fabs(*height) < least) *height = *height >= 0 ? least : -least;
}

typedef struct {
  hdw_pool pool;
  hdw_cloud cloud;
  hdw_field field;
  double (*points)[3];
  hdw_jet *jets; /* [node][source] */
} ghost_sum;

static hdwgf_status prepare_ghosts(const hdw_pass *pass, const hdw_grid_settings *grid, ghost_sum *sum) {
  const int count = hdw_held_ghosts(&pass->held);
  int *patches;
  HDW_NEW(&sum->pool, patches, count);
  HDW_NEW(&sum->pool, sum->points, pass->layout.node_count);
  HDW_NEW(&sum->pool, sum->jets, pass->layout.node_count * pass->sources);
  for (int g = 0; g < count; g++) patches[g] = pass->held.patch_count + g;
  HDW_TRY(hdw_cloud_create(&sum->pool, &pass->held.surface, count, patches, pass->sources, &sum->cloud));
#pragma omp parallel for schedule(dynamic)
  for (int g = 0; g < count; g++) hdw_set_ghost_density(pass, &sum->cloud, g);
  for (int64_t node = 0; node < pass->layout.node_count; node++) {
    for (int i = 0; i < 3; i++) sum->points[node][i] = pass->layout.nodes[node].position[i];
    hdw_leave_plane(pass, sum->points[node]);
  }
  return hdw_field_create(&sum->cloud, pass->scene.medium, pass->plan.quadrature_accuracy, grid, &sum->field);
}

/* Their density is known, so every rank can sum the ghosts that it holds at its own nodes. */
static hdwgf_status sum_ghosts(const hdw_pass *pass, ghost_sum *sum) {
  const hdw_grid_settings settings = hdw_coarsest_grid(&pass->plan),
                          *grid = pass->choice.ghosts_use_grid ? &settings : NULL;
  HDW_TRY_ALL(pass->comm, prepare_ghosts(pass, grid, sum));
  const double(*points)[3] = (const double(*)[3])sum->points;
  hdw_field_add(&sum->field, pass->layout.node_count, points, sum->jets);
  const hdw_range own = pass->held.own_ghosts;
  return !grid ? HDWGF_OK
               : hdw_field_add_smooth(pass->comm, &sum->field, grid, (int)own.first - pass->held.patch_count,
                                      (int)own.count, pass->layout.node_count, points, sum->jets);
}

/* On the plane the flat solution meets the boundary condition by itself. Over a ghost the two jump by sigma_flat and by
 * w sigma_flat, so the window's share is left over, and the equation wants the mean of both sides of that. An
 * obstacle has neither, and gets the plain trace. */
static void observe_node(const hdw_pass *pass, const hdw_trace *trace, hdw_role role, int64_t node, int source,
                         hdw_jet jet, double complex value[3]) {
  const hdw_node *at = &pass->layout.nodes[node];
  const hdw_excitation *excitation = &pass->scene.excitations[source];
  hdw_add_forces(pass, excitation->force_count, excitation->forces, at->position, &jet);
  if (role != HDW_PLANE || pass->problem->method.uncorrected) hdw_add_waves(pass, source, at->position, &jet);
  hdw_jet_trace(pass->scene.medium, &jet, trace, at->normal, value);
  if (role != HDW_RELIEF || pass->window[node] == 1) return;
  double complex flat[3];
  hdw_flat_density(pass, source, at->position, flat);
  const double side = at->position[pass->dimension - 1] >= 0 ? 1 : -1;
  for (int i = 0; i < 3; i++) value[i] -= side * trace->potentials * (1 - pass->window[node]) / 2 * flat[i];
}

hdwgf_status hdw_observe_known_fields(const hdw_pass *pass, const hdw_trace *traces, bool for_equation,
                                      hdw_results observed) {
  const hdw_layout *layout = &pass->layout;
  ghost_sum ghosts = {0};
  const hdwgf_status status = hdw_has_active_ghosts(pass) ? sum_ghosts(pass, &ghosts) : HDWGF_OK;
#pragma omp parallel for schedule(dynamic)
  for (int own = 0; own < (status == HDWGF_OK ? layout->count : 0); own++) {
    const hdw_patch *patch = hdw_own_patch(layout, own);
    const int64_t first = hdw_own_node(layout, own), size = hdw_patch_size(patch);
    hdw_trace parts[HDW_HALVES];
    for (int k = hdw_split_trace(&traces[own], observed, parts) - 1; k >= 0; k--)
      for (int source = 0; source < pass->sources; source++)
        for (int64_t node = 0; node < size; node++) {
          double complex value[3],
              *out = observed.of[k] + source * hdw_own_unknowns(layout) + pass->dimension * first + node;
          const hdw_jet jet = ghosts.jets ? ghosts.jets[(first + node) * pass->sources + source] : (hdw_jet){0};
          observe_node(pass, &parts[k], for_equation ? patch->role : HDW_OBSTACLE, first + node, source, jet, value);
          for (int i = 0; i < pass->dimension; i++) out[i * size] = value[i];
        }
  }
  hdw_pool_free(&ghosts.field.pool);
  hdw_pool_free(&ghosts.pool);
  return status;
}
