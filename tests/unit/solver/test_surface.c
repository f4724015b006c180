/* The mesh and its partition, on seeded random scenes. */
#include "unit/numeric.h"

#include "unit/solver/scenes.h"

static void plan(const hdw_problem *problem, hdw_pass *pass) {
  *pass = (hdw_pass){.problem = problem, .resources = {.threads = 1}};
  assert_ok(hdw_pass_plan(pass, problem->omega[0], 1, 1));
}

/* By Gauss's theorem, with the normals pointing into the body. */
static double enclosed_volume(const hdw_surface *surface, int body) {
  double volume = 0;
  for (const hdw_patch *patch = surface->patches; patch < surface->patches + surface->patch_count; patch++) {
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
    assert_below(fabs(enclosed_volume(&pass.surface, 1) / (k * unit_ball * pow(radius, d)) - 1), 1e-8);
    assert_below(fabs(enclosed_volume(&pass.surface, 0) / (k * unit_relief * pow(width, d)) - 1), 1e-7);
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
        hdw_patch_radius(hdw_surface_nearest(&pass.surface, hdw_on_body(0), (const double[3]){1e-9}, 1, &foot));
    assert_below(size, previous / 4); /* it goes as the gap's square root */
    previous = size;
    hdw_pass_destroy(&pass);
  }
}

TEST(every_rank_gets_its_share_of_the_plane_and_of_the_bodies) {
  hdw_obstacle body = ball(3, 0, 8, 6, HDW_RIGID);
  const hdw_problem problem = problem_with(3, 1e-3, 1, &body);
  hdw_pass pass;
  plan(&problem, &pass);
  for (int ranks = 2; ranks <= 7; ranks++) {
    int first[8];
    double nodes[7][2] = {0}, total[2] = {0};
    hdw_surface_partition(&pass.surface, ranks, first);
    for (int r = 0; r < ranks; r++)
      for (const hdw_patch *patch = pass.surface.patches + first[r]; patch < pass.surface.patches + first[r + 1];
           patch++) {
        nodes[r][patch->body] += hdw_patch_size(patch);
        total[patch->body] += hdw_patch_size(patch);
      }
    assert_true(total[0] + total[1] == (double)pass.surface.node_count);
    for (int i = 0; i < 2 * ranks; i++) assert_below(fabs(nodes[i / 2][i % 2] * ranks / total[i % 2] - 1), 0.1);
  }
  hdw_pass_destroy(&pass);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(patches_enclose_the_exact_volumes),
                                     cmocka_unit_test(patches_refine_towards_a_gap),
                                     cmocka_unit_test(every_rank_gets_its_share_of_the_plane_and_of_the_bodies)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
