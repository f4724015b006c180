/* Small helpers for code that runs on every rank. */
#pragma once
#include "base/error.h"

#include <mpi.h>
#include <stdint.h>

typedef struct {
  int64_t first, count;
} hdw_range;

int hdw_rank(MPI_Comm comm);
int hdw_ranks(MPI_Comm comm);

/* Part `part` of `total` items split into `parts` contiguous ranges of nearly equal length. */
hdw_range hdw_share(int64_t total, int part, int parts);

/* Collective. Gives every rank the status and message of the lowest rank that failed. Work that can fail on one
 * rank alone passes through this before the next collective call, or the other ranks would wait for ever. */
hdwgf_status hdw_agree(MPI_Comm comm, hdwgf_status status);

/* HDW_TRY for such work. */
#define HDW_TRY_ALL(comm, call)                                                                                        \
  do {                                                                                                                 \
    const hdwgf_status own_ = (call), agreed_ = hdw_agree(comm, own_);                                                 \
    if (agreed_ != HDWGF_OK || own_ != HDWGF_OK) return agreed_ != HDWGF_OK ? agreed_ : own_;                          \
  } while (0)
