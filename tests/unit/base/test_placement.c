#include "base/placement.h"
#include "unit/numeric.h"

enum { MAX_RANKS = 64 };

static hwloc_bitmap_t sets[MAX_RANKS], placed;
static hdw_compute_node node = {.cpus = sets};

/* Two sockets of four cores; core c has the CPUs c and c + 8, as Linux numbers them. */
#define TWO_SOCKETS "package:2 numa:1 core:4 pu:2(indexes=0,8,1,9,2,10,3,11,4,12,5,13,6,14,7,15)"

static void machine(const char *description) {
  if (node.topology) hwloc_topology_destroy(node.topology);
  hwloc_topology_init(&node.topology);
  assert_int_equal(hwloc_topology_set_synthetic(node.topology, description), 0);
  assert_int_equal(hwloc_topology_load(node.topology), 0);
  node.ranks = 0;
}

static void launch(int ranks, const char *cpus) {
  for (int r = 0; r < ranks; r++) hwloc_bitmap_list_sscanf(sets[node.ranks++], cpus);
}

static const char *place(int rank, int threads, int thread) {
  static char text[128];
  if (!hdw_place_thread(&node, rank, threads, thread, placed)) return "unbound";
  hwloc_bitmap_list_snprintf(text, sizeof text, placed);
  return text;
}

TEST(unbound_ranks_get_a_socket_each) {
  machine(TWO_SOCKETS);
  launch(2, "0-15");
  assert_int_equal(hdw_own_cores(&node, 1), 4);
  assert_true(hdw_shares_cpus(&node, 0));
  assert_string_equal(place(0, 4, -1), "0-3,8-11");
  assert_string_equal(place(1, 4, -1), "4-7,12-15");
  assert_string_equal(place(1, 4, 2), "6,14");
}

TEST(threads_stay_inside_the_launchers_sets) {
  machine(TWO_SOCKETS);
  launch(1, "2-4");
  launch(1, "5,13");
  assert_int_equal(hdw_own_cores(&node, 0), 3);
  assert_int_equal(hdw_own_cores(&node, 1), 1);
  assert_false(hdw_shares_cpus(&node, 0));
  assert_string_equal(place(0, 3, 2), "4");
  assert_string_equal(place(1, 1, 0), "5,13");
}

TEST(ranks_dealt_to_sockets_in_turn_share_only_their_own) {
  machine(TWO_SOCKETS);
  for (int r = 0; r < 4; r++) launch(1, r % 2 ? "4-7,12-15" : "0-3,8-11");
  assert_int_equal(hdw_own_cores(&node, 3), 2);
  assert_string_equal(place(1, 2, -1), "4-5,12-13");
  assert_string_equal(place(2, 2, -1), "2-3,10-11");
}

TEST(threads_that_do_not_match_the_cores_stay_unbound) {
  machine(TWO_SOCKETS);
  launch(1, "0-15");
  assert_string_equal(place(0, 2, 0), "unbound");
  assert_string_equal(place(0, 16, 0), "unbound");
  launch(1, "0-3");
  assert_int_equal(hdw_own_cores(&node, 0), 6);
  assert_string_equal(place(0, 6, 0), "unbound");
  launch(20, "0-15");
  assert_int_equal(hdw_own_cores(&node, 5), 1);
  assert_string_equal(place(5, 1, 0), "unbound");
}

TEST(no_two_threads_ever_share_a_core) {
  const char *const machines[] = {"package:4 numa:2 l3:2 core:3 pu:2", "package:2 core:24 pu:1", "package:3 pu:16"};
  hwloc_bitmap_t taken = hwloc_bitmap_alloc();
  for (int m = 0; m < 3; m++)
    for (int ranks = 1; ranks <= 48; ranks++) {
      machine(machines[m]);
      launch(ranks, "0-95");
      hwloc_bitmap_zero(taken);
      for (int r = 0; r < ranks; r++) {
        assert_int_equal(hdw_own_cores(&node, r), 48 / ranks);
        for (int t = 0; t < 48 / ranks; t++) {
          assert_true(hdw_place_thread(&node, r, 48 / ranks, t, placed));
          assert_int_equal(hdw_count_cores(node.topology, placed), 1);
          assert_false(hwloc_bitmap_intersects(taken, placed));
          hwloc_bitmap_or(taken, taken, placed);
        }
      }
    }
  hwloc_bitmap_free(taken);
}

int main(void) {
  placed = hwloc_bitmap_alloc();
  for (int r = 0; r < MAX_RANKS; r++) sets[r] = hwloc_bitmap_alloc();
  const struct CMUnitTest tests[] = {cmocka_unit_test(unbound_ranks_get_a_socket_each),
                                     cmocka_unit_test(threads_stay_inside_the_launchers_sets),
                                     cmocka_unit_test(ranks_dealt_to_sockets_in_turn_share_only_their_own),
                                     cmocka_unit_test(threads_that_do_not_match_the_cores_stay_unbound),
                                     cmocka_unit_test(no_two_threads_ever_share_a_core)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
