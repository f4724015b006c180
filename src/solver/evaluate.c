#include "solver/evaluate.h"

#include "solver/equation.h"

#include <string.h>

enum { MAX_STEPS = 5 };

/* A point on or just off the surface takes its field from a few samples further into the solid. That keeps clear of the
 * jumps across the surface, and of the rounding errors by which neighbouring patches fail to meet. */
typedef struct {
  int count; /* of samples */
  double step[3];
  double clearance; /* from a rigid boundary, in steps; negative if there is none so close */
} approach;

typedef struct {
  hdw_pool pool;
  const hdw_pass *pass;
  approach *approaches;
  int64_t count, *first_sample;
  double (*samples)[3];
  hdw_jet *jets; /* [sample][source] */
  hdw_cloud cloud;
  hdw_field field;
} evaluation;

double hdw_rim_zone(const hdw_pass *pass) {
  double radius = 0;
  for (int f = 0; f < pass->problem->feature_count && pass->problem->ground == HDW_FREE; f++)
    if (pass->scene.features[f].kind == HDW_CANYON) radius = fmax(radius, fmin(pass->scene.features[f].width, 2));
  return 0.3 * sqrt(pass->scene.tolerance) * radius;
}

static int approach_count(const hdw_pass *pass) {
  return (int)hdw_clamp(ceil((2 - log10(pass->scene.tolerance)) / 3.3), 2, MAX_STEPS);
}

static double longest_step(const hdw_pass *pass) {
  return pow(0.01 * pass->scene.tolerance, 1.0 / approach_count(pass));
}

double hdw_approach_step(const hdw_pass *pass, const hdw_patch *patch) { return longest_step(pass) * patch->grain; }

/* The total field is smooth across a ghost, so going up is as good as any way. */
static approach approach_to(const hdw_pass *pass, const double x[3]) {
  const hdw_patch_filter boundary = hdw_with_roles(HDW_BOUNDARY_ROLES);
  const hdw_box box = hdw_point_box(x);
  const double rim_zone = hdw_rim_zone(pass);
  approach a = {.count = approach_count(pass), .clearance = -1};
  hdw_foot foot;
  const hdw_patch *patch = hdw_surface_nearest(&pass->locator, boundary, x, fmax(longest_step(pass), rim_zone), &foot);
  const double step = !patch                                               ? 0
                      : hdw_distance_to_rim(&pass->scene, &box) < rim_zone ? rim_zone
                                                                           : hdw_approach_step(pass, patch);
  if (patch && foot.distance < step) {
    hdw_surface_mean_normal(&pass->locator, boundary, &foot, a.step);
    for (int i = 0; i < 3; i++) a.step[i] *= -step;
    const bool is_on_it = foot.distance < 1e-13 * (1 + hdw_norm(x)) || hdw_dot(foot.offset, a.step) < 0;
    if (hdw_boundary_of(pass, patch) == HDW_RIGID) a.clearance = is_on_it ? 0 : foot.distance / step;
    return a;
  }
  patch = hdw_surface_nearest(&pass->locator, hdw_with_roles(1 << HDW_GHOST), x, longest_step(pass), &foot);
  if (patch && foot.distance < hdw_approach_step(pass, patch))
    a.step[pass->dimension - 1] = hdw_approach_step(pass, patch);
  else
    a.count = 1;
  return a;
}

/* Beside a rigid boundary u is small, and keeps its relative accuracy as the integral of its gradient from there. */
static void extrapolate(const approach *a, const hdw_jet *samples, int stride, hdw_jet *jet) {
  double complex motion[3] = {0};
  for (int j = 0; j < a->count; j++) {
    hdw_jet_add(jet, hdw_extrapolation_weight(a->count, j + 1, 0), &samples[j * stride]);
    double weight = 0;
    for (int sign = -1; sign <= 1; sign += 2) /* two-point Gauss */
      weight += a->clearance / 2 * hdw_extrapolation_weight(a->count, j + 1, -a->clearance * (1 + sign / sqrt(3)) / 2);
    for (int k = 0; k < 9; k++) motion[k / 3] += weight * samples[j * stride].gradient[k / 3][k % 3] * a->step[k % 3];
  }
  if (a->clearance >= 0) memcpy(jet->u, motion, sizeof motion);
}

static hdwgf_status place_samples(evaluation *e, int64_t count, const double (*points)[3], uint8_t *places) {
  const hdw_pass *pass = e->pass;
  HDW_NEW(&e->pool, e->approaches, count);
  HDW_NEW(&e->pool, e->first_sample, count + 1);
#pragma omp parallel for schedule(dynamic, 64)
  for (int64_t p = 0; p < count; p++) {
    if (places[p] != HDW_PROBE)
      places[p] =
          hdw_body_at(&pass->scene, &pass->locator, points[p]) == HDW_ANY_BODY ? HDW_IN_SOLID : HDW_OUTSIDE_SOLID;
    e->approaches[p] = places[p] == HDW_IN_SOLID ? approach_to(pass, points[p])
                                                 : (approach){.count = places[p] == HDW_PROBE, .clearance = -1};
  }
  for (int64_t p = 0; p < count; p++) e->first_sample[p + 1] = e->first_sample[p] + e->approaches[p].count;
  e->count = e->first_sample[count];
  HDW_NEW(&e->pool, e->samples, e->count);
  HDW_NEW(&e->pool, e->jets, e->count * pass->sources);
  for (int64_t p = 0; p < count; p++)
    for (int j = 0; j < e->approaches[p].count; j++) {
      hdw_add_scaled(points[p], j + 1, e->approaches[p].step, e->samples[e->first_sample[p] + j]);
      if (pass->held.whole.ghosts > 0) hdw_leave_plane(pass, e->samples[e->first_sample[p] + j]);
    }
  return HDWGF_OK;
}

/* This rank's patches and its share of the ghosts, with every source's density. */
static hdwgf_status gather_sources(evaluation *e, const hdw_grid_settings *grid) {
  const hdw_pass *pass = e->pass;
  const hdw_layout *layout = &pass->layout;
  const hdw_range ghosts = hdw_own_active_ghosts(pass);
  const int count = layout->count + (int)ghosts.count;
  int *patches;
  HDW_NEW(&e->pool, patches, count);
  for (int slot = 0; slot < count; slot++)
    patches[slot] = slot < layout->count ? layout->first + slot : (int)ghosts.first + slot - layout->count;
  HDW_TRY(hdw_cloud_create(&e->pool, layout->surface, count, patches, pass->sources, &e->cloud));
#pragma omp parallel for schedule(dynamic, 4)
  for (int slot = 0; slot < count; slot++) {
    double complex density[3 * HDW_MAX_PATCH_NODES];
    if (slot >= layout->count) hdw_set_ghost_density(pass, &e->cloud, slot);
    for (int source = 0; source < pass->sources && slot < layout->count; source++) {
      hdw_pass_density(pass, source, slot, true, density);
      hdw_cloud_set(&e->cloud, source, slot, density);
    }
  }
  return hdw_field_create(&e->cloud, pass->scene.medium, pass->plan.quadrature_accuracy, grid, &e->field);
}

static bool choose_grid(const evaluation *e, hdw_grid_settings *grid) {
  const hdw_pass *pass = e->pass;
  hdw_box box = pass->held.whole.box;
  double targets = (double)e->count;
  for (int64_t s = 0; s < e->count; s++) hdw_box_include(&box, hdw_point_box(e->samples[s]));
  hdw_unite_boxes(pass->comm, &box);
  hdw_reduce(pass->comm, &targets, 1, MPI_DOUBLE, MPI_SUM);
  *grid = hdw_grid_of_plan(&pass->plan, fmax(1e-12, pass->plan.grid_accuracy * pass->plan.divergence_share), 1);
  const hdw_operator_kind wanted = pass->problem->method.operator_kind;
  const double bytes =
      pass->resources.rank_memory > 0 ? 0.6 * pass->resources.rank_memory * hdw_ranks(pass->comm) : INFINITY;
  return (wanted == HDW_AUTO || wanted == HDW_FAST) &&
         hdw_grid_pays(pass->dimension, grid, box, (double)pass->held.whole.nodes, targets, pass->sources, bytes);
}

static hdwgf_status evaluate(evaluation *e, int64_t count, const double (*points)[3], uint8_t *places, hdw_jet *jets) {
  const hdw_pass *pass = e->pass;
  hdw_grid_settings grid;
  HDW_TRY_ALL(pass->comm, place_samples(e, count, points, places));
  const bool uses_grid = choose_grid(e, &grid);
  HDW_TRY_ALL(pass->comm, gather_sources(e, uses_grid ? &grid : NULL));
  HDW_TRY(hdw_field_add_over_ranks(pass->comm, &e->field, &pass->directory, e->count, (const double(*)[3])e->samples,
                                   e->jets));
  if (uses_grid)
    HDW_TRY(hdw_field_add_smooth(pass->comm, &e->field, &grid, 0, e->cloud.count, e->count,
                                 (const double(*)[3])e->samples, e->jets));
#pragma omp parallel for schedule(static)
  for (int64_t p = 0; p < count; p++)
    for (int source = 0; source < pass->sources; source++) {
      const hdw_excitation *excitation = &pass->scene.excitations[source];
      hdw_jet *jet = &jets[p * pass->sources + source];
      hdw_jet *samples = &e->jets[e->first_sample[p] * pass->sources + source];
      for (int j = 0; j < e->approaches[p].count; j++)
        hdw_add_background(pass, source, e->samples[e->first_sample[p] + j], &samples[j * pass->sources]);
      extrapolate(&e->approaches[p], samples, pass->sources, jet);
      for (int f = 0; f < excitation->stated_count; f++)
        if (hdw_distance(points[p], excitation->stated_forces[f].position) <= HDW_SAME_PLACE)
          hdw_jet_add(jet, NAN, jet);
    }
  return HDWGF_OK;
}

hdwgf_status hdw_total_field(const hdw_pass *pass, int64_t count, const double (*points)[3], uint8_t *places,
                             hdw_jet *jets) {
  evaluation e = {.pass = pass};
  const hdwgf_status status = evaluate(&e, count, points, places, jets);
  hdw_pool_free(&e.field.pool);
  hdw_pool_free(&e.pool);
  return status;
}
