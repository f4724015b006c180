/* What each rank owns and holds of a large scene, against the whole that one rank makes. */
#include "unit/numeric.h"

#include "unit/solver/scenes.h"

static hdw_pass whole, part;

static int plan_both(void **state) {
  (void)state;
  static hdw_obstacle body;
  static hdw_feature hill = {HDW_GAUSSIAN, {-14, 1}, 0.5, 2, "hill"};
  static hdw_problem problem;
  body = ball(3, 0, 8, 6, HDW_RIGID);
  problem = problem_with(3, 1e-3, 1, &body);
  problem.feature_count = 1;
  problem.features = &hill;
  return start_pass(MPI_COMM_NULL, &problem, &whole) != HDWGF_OK ||
         start_pass(MPI_COMM_WORLD, &problem, &part) != HDWGF_OK;
}

TEST(the_unknowns_have_one_order_on_any_ranks) {
  assert_true(part.plan.resolution.lattice.bundle > 1);
  assert_int_equal(part.state.rows.total, whole.state.rows.count);
  assert_int_equal(part.state.rows.first, 3 * whole.held.surface.patches[part.first_patch].first_node);
  assert_memory_equal(part.layout.nodes, whole.layout.nodes + part.state.rows.first / 3,
                      (size_t)part.layout.node_count * sizeof(hdw_node));
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++)
    assert_true(part.choice.layer.grids[kind].spacing == whole.choice.layer.grids[kind].spacing);
}

TEST(every_rank_owns_its_share_of_the_plane_and_of_the_bodies) {
  double costs[2][HDW_SUITS] = {0};
  for (int p = 0; p < whole.held.patch_count; p++) {
    const hdw_patch *patch = &whole.held.surface.patches[p];
    costs[0][hdw_suit_of(patch)] += (double)hdw_patch_cost(patch);
  }
  for (int own = 0; own < part.layout.count; own++)
    costs[1][hdw_suit_of(hdw_own_patch(&part.layout, own))] += (double)hdw_patch_cost(hdw_own_patch(&part.layout, own));
  for (hdw_suit suit = HDW_CURVED; suit <= HDW_SQUARES; suit++)
    assert_below(fabs(costs[1][suit] * hdw_ranks(part.comm) / costs[0][suit] - 1), 0.03);
}

static void check_holding(const hdw_holding *held, double cutoff) {
  int needed = 0;
  for (const hdw_patch *patch = whole.held.surface.patches;
       patch < whole.held.surface.patches + whole.held.surface.count; patch++) {
    const double reach = fmax(cutoff, hdw_singular_reach(part.plan.quadrature_accuracy, HDW_GAUSS_NODES, patch));
    bool is_needed = false, is_held = false;
    for (int own = 0; own < part.layout.count; own++)
      is_needed |= hdw_box_distance(&patch->box, &hdw_own_patch(&part.layout, own)->box) < reach;
    for (int p = 0; p < held->surface.count; p++)
      is_held |= held->surface.patches[p].key == patch->key && held->surface.patches[p].role == patch->role;
    assert_true(is_held || !is_needed);
    needed += is_needed;
  }
  assert_below(held->surface.count, 1.01 * needed + (double)held->own_ghosts.count);
  assert_below(held->surface.count, 1.8 * whole.held.surface.count / hdw_ranks(part.comm));
}

TEST(a_rank_holds_the_patches_within_the_cutoff_and_few_others) {
  check_holding(&part.held, hdw_coarsest_grid(&part.plan).cutoff);
}

TEST(it_also_holds_those_whose_singular_quadrature_reaches_further) {
  const double cutoff = 1e-9;
  hdw_pass pass = {.comm = part.comm, .problem = part.problem, .resources = part.resources};
  hdw_holding held;
  assert_ok(hdw_pass_plan(&pass, part.problem->omega[0], 1, hdw_ranks(part.comm)));
  assert_ok(hdw_hold_patches(&pass.regions, &pass.directory, cutoff, false, &held));
  check_holding(&held, cutoff);
  hdw_pool_free(&held.surface.pool);
  hdw_pass_destroy(&pass);
}

TEST(an_operator_that_reaches_further_is_refused) {
  hdw_layer layer;
  hdw_layer_settings settings = part.choice.layer;
  if (hdw_ranks(part.comm) == 1) skip();
  settings.grids[HDW_BODY_GRID].cutoff = 1.1 * part.held.cutoff;
  assert_int_equal(hdw_layer_create(&part.layout, part.scene.medium, part.traces, &settings, &layer), HDWGF_FAILED);
  hdw_layer_destroy(&layer);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(the_unknowns_have_one_order_on_any_ranks),
                                     cmocka_unit_test(every_rank_owns_its_share_of_the_plane_and_of_the_bodies),
                                     cmocka_unit_test(a_rank_holds_the_patches_within_the_cutoff_and_few_others),
                                     cmocka_unit_test(it_also_holds_those_whose_singular_quadrature_reaches_further),
                                     cmocka_unit_test(an_operator_that_reaches_further_is_refused)};
  MPI_Init(&argc, &argv);
  const int failures = cmocka_run_group_tests(tests, plan_both, NULL);
  hdw_pass_destroy(&whole);
  hdw_pass_destroy(&part);
  MPI_Finalize();
  return failures;
}
