#include "unit/numeric.h"

#include "base/parallel.h"

#include <stdlib.h>
#include <string.h>

TEST(shares_tile_a_total_of_any_size) {
  uint64_t seed = 5;
  for (int trial = 0; trial < 200; trial++) {
    const int parts = (int)uniform(&seed, 1, 5000);
    const int64_t total = (int64_t)pow(10, uniform(&seed, 0, 18));
    int64_t next = 0;
    for (int part = 0; part < parts; part++) {
      const hdw_range share = hdw_share(total, part, parts);
      assert_true(share.first == next && llabs(share.count - total / parts) <= 1);
      if (share.count > 0 && total < 1e14)
        assert_int_equal(hdw_part_of(total, share.first + trial % share.count, parts), part);
      next += share.count;
    }
    assert_true(next == total);
  }
}

TEST(a_reduction_may_be_longer_than_one_call) {
  static unsigned char flags[(1 << 24) + 9];
  const int rank = hdw_rank(MPI_COMM_WORLD), all = (1 << hdw_ranks(MPI_COMM_WORLD)) - 1;
  flags[0] = flags[sizeof flags - 1] = (unsigned char)(1 << rank);
  hdw_reduce(MPI_COMM_WORLD, flags, sizeof flags, MPI_BYTE, MPI_BOR);
  assert_true(flags[0] == all && flags[sizeof flags - 1] == all);
}

TEST(an_error_that_mpi_only_returns_reaches_every_rank) {
  MPI_Comm comm;
  MPI_Comm_dup(MPI_COMM_WORLD, &comm);
  MPI_Comm_set_errhandler(comm, MPI_ERRORS_RETURN);
  hdw_keep_mpi_errors(comm);
  if (hdw_rank(comm) == hdw_ranks(comm) - 1) MPI_Send(&(int){0}, 1, MPI_INT, hdw_ranks(comm), 0, comm);
  assert_int_equal(hdw_agree(comm, HDWGF_OK), HDWGF_FAILED);
  assert_non_null(strstr(hdwgf_error_message(), "rank"));
  assert_ok(hdw_agree(comm, HDWGF_OK));
  MPI_Comm_free(&comm);
}

int main(int argc, char **argv) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(shares_tile_a_total_of_any_size),
                                     cmocka_unit_test(a_reduction_may_be_longer_than_one_call),
                                     cmocka_unit_test(an_error_that_mpi_only_returns_reaches_every_rank)};
  MPI_Init(&argc, &argv);
  const int failures = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failures;
}
