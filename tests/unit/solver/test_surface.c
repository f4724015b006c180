/* The mesh, on seeded random scenes. */
#include "unit/numeric.h"

#include "unit/solver/scenes.h"

static void plan(const hdw_problem *problem, hdw_pass *pass) { assert_ok(start_pass(MPI_COMM_NULL, problem, pass)); }

/* By Gauss's theorem, with the normals pointing into the body. */
static double enclosed_volume(const hdw_holding *held, int body) {
  const hdw_surface *surface = &held->surface;
  double volume = 0;
  for (const hdw_patch *patch = surface->patches; patch < surface->patches + held->patch_count; patch++) {
    hdw_node nodes[HDW_MAX_PATCH_NODES];
    hdw_patch_nodes(patch, nodes);
    for (int n = 0; n < hdw_patch_size(patch) && patch->body == body && patch->role != HDW_ABSORBER; n++)
      volume -= nodes[n].weight * nodes[n].position[surface->dimension - 1] * nodes[n].normal[surface->dimension - 1];
  }
  return volume;
}

TEST(patches_enclose_the_exact_volumes) {
  uint64_t seed = 3;
  for (int trial = 0; trial < 12; trial++) {
    const int d = 2 + trial % 2;
    const double radius = uniform(&seed, 0.05, 1), width = uniform(&seed, 0.1, 0.6), k = pow(2 * M_PI, d);
    hdw_obstacle body = ball(d, 3, radius * uniform(&seed, 1.03, 2), radius, HDW_FREE);
    hdw_feature feature = {trial % 4 < 2 ? HDW_GAUSSIAN : HDW_CANYON, {-1, 0}, width, width, "relief"};
    hdw_problem problem = problem_with(d, 1e-6, 1, &body);
    problem.feature_count = 1;
    problem.features = &feature;
    hdw_pass pass;
    plan(&problem, &pass);
    const double unit_ball = d == 2 ? M_PI : 4 * M_PI / 3,
                 unit_relief = feature.kind == HDW_CANYON ? unit_ball / 2 : pow(M_PI, 0.5 * (d - 1));
    assert_below(fabs(enclosed_volume(&pass.held, 1) / (k * unit_ball * pow(radius, d)) - 1), 1e-8);
    assert_below(fabs(enclosed_volume(&pass.held, 0) / (k * unit_relief * pow(width, d)) - 1), 1e-7);
    hdw_pass_destroy(&pass);
  }
}

TEST(patches_refine_towards_a_gap) {
  double previous = INFINITY;
  for (int decade = 1; decade <= 5; decade += 2) {
    hdw_obstacle body = ball(2, 0, 0.5 + pow(10, -decade), 0.5, HDW_RIGID);
    const hdw_problem problem = problem_with(2, 1e-8, 1, &body);
    hdw_pass pass;
    hdw_foot foot;
    plan(&problem, &pass);
    const double size =
        hdw_patch_radius(hdw_surface_nearest(&pass.locator, hdw_on_body(0), (const double[3]){1e-9}, 1, &foot));
    assert_below(size, previous / 4); /* it goes as the gap's square root */
    previous = size;
    hdw_pass_destroy(&pass);
  }
}

/* Of every patch's order and size, and of where it lies. */
static double mesh_signature(const hdw_pass *pass, int bundle, int *regions_made) {
  hdw_resolution resolution = pass->plan.resolution;
  hdw_regions regions;
  resolution.lattice.bundle = bundle;
  assert_ok(hdw_regions_create(MPI_COMM_NULL, &pass->scene, &pass->plan.window, &resolution,
                               (hdw_reach){hdw_singular_reach, 1e-3}, &regions));
  double sum = 0;
  for (const hdw_surface *region = regions.patches; region < regions.patches + regions.count; region++)
    for (const hdw_patch *patch = region->patches; patch < region->patches + region->count; patch++)
      sum += (1 + patch->role) * hdw_patch_order(patch) * hdw_patch_radius(patch) *
             (2 + sin(patch->center[0] + 2 * patch->center[1] + 3 * patch->center[2]));
  *regions_made = regions.count;
  hdw_regions_destroy(&regions);
  return sum;
}

TEST(bundles_shorten_the_outline_and_leave_the_patches_as_they_are) {
  for (int d = 2; d <= 3; d++) {
    const double scale = d == 2 ? 8 : 1;
    hdw_obstacle body = ball(d, 20 * scale, 14 * scale, 8 * scale, HDW_RIGID);
    hdw_feature features[] = {{HDW_GAUSSIAN, {-3 * scale, 1}, 0.5, 3 * scale, "hill"},
                              {HDW_CANYON, {-22 * scale, 0}, 2, 2, "canyon"}};
    hdw_problem problem = problem_with(d, 1e-2, 1, &body);
    problem.feature_count = 2;
    problem.features = features;
    hdw_pass pass;
    plan(&problem, &pass);
    int plain_regions, regions;
    const double plain = mesh_signature(&pass, 1, &plain_regions);
    for (int bundle = 4; bundle <= 16; bundle *= 4) {
      assert_below(fabs(mesh_signature(&pass, bundle, &regions) / plain - 1), 1e-8);
      assert_below(regions, 0.5 * plain_regions);
    }
    hdw_pass_destroy(&pass);
  }
}

static double absorber_length(double window_half_width) {
  hdw_obstacle slit = ball(2, 0, 3, 40, HDW_FREE);
  slit.stretch[1] = 0.6;
  hdw_problem problem = problem_with(2, 1e-3, 1, &slit);
  problem.window.half_width = window_half_width;
  hdw_pass pass;
  plan(&problem, &pass);
  double length = 0;
  for (int p = 0; p < pass.held.patch_count; p++)
    if (pass.held.surface.patches[p].role == HDW_ABSORBER) length += 2 * pass.held.surface.patches[p].half_length[0];
  hdw_pass_destroy(&pass);
  return length;
}

TEST(a_long_cavity_keeps_its_absorbers_in_a_large_scene) {
  assert_below(0.95 * absorber_length(60), absorber_length(3000));
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(patches_enclose_the_exact_volumes),
                                     cmocka_unit_test(patches_refine_towards_a_gap),
                                     cmocka_unit_test(a_long_cavity_keeps_its_absorbers_in_a_large_scene),
                                     cmocka_unit_test(bundles_shorten_the_outline_and_leave_the_patches_as_they_are)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
