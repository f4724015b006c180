#include "base/parallel.h"

#include <stdio.h>

int hdw_rank(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int hdw_ranks(MPI_Comm comm) {
  int ranks = 1;
  MPI_Comm_size(comm, &ranks);
  return ranks;
}

hdw_range hdw_share(int64_t total, int part, int parts) {
  const int64_t first = total * part / parts;
  return (hdw_range){first, total * (part + 1) / parts - first};
}

hdwgf_status hdw_agree(MPI_Comm comm, hdwgf_status status) {
  const int ranks = hdw_ranks(comm), own = status == HDWGF_OK ? ranks : hdw_rank(comm);
  int failed = ranks;
  MPI_Allreduce(&own, &failed, 1, MPI_INT, MPI_MIN, comm);
  if (failed == ranks) return HDWGF_OK;
  struct {
    hdwgf_status status;
    char text[HDW_MESSAGE_SIZE];
  } failure = {.status = status};
  (void)snprintf(failure.text, sizeof failure.text, "%s", hdwgf_error_message());
  MPI_Bcast(&failure, sizeof failure, MPI_BYTE, failed, comm);
  return HDW_FAIL(failure.status, "%s", failure.text);
}
