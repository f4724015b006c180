/* Small helpers for code that runs on every rank. MPI_COMM_NULL stands for one rank, and needs no MPI to be running. */
#pragma once
#include "base/error.h"

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  int64_t first, count;
} hdw_range;

static inline bool hdw_range_holds(hdw_range range, int64_t index) {
  return index >= range.first && index < range.first + range.count;
}

static inline hdw_range hdw_range_overlap(hdw_range a, hdw_range b) {
  const int64_t first = a.first > b.first ? a.first : b.first;
  const int64_t end = a.first + a.count < b.first + b.count ? a.first + a.count : b.first + b.count;
  return (hdw_range){first, end > first ? end - first : 0};
}

int hdw_rank(MPI_Comm comm);
int hdw_ranks(MPI_Comm comm);

/* Part `part` of `total` items split into `parts` contiguous ranges of nearly equal length. */
hdw_range hdw_share(int64_t total, int part, int parts);

/* The part that holds item `index`. */
static inline int hdw_part_of(int64_t total, int64_t index, int parts) {
  return (int)(((index + 1) * parts - 1) / total);
}

/* Collective. MPI_Allreduce in place, for any count. */
void hdw_reduce(MPI_Comm comm, void *values, int64_t count, MPI_Datatype type, MPI_Op operation);

/* Collective. The sum of `count` over the lower ranks. */
int64_t hdw_sum_before(MPI_Comm comm, int64_t count);

/* Collective. Gives every rank the status and message of the lowest rank that failed. Work that can fail on one
 * rank alone passes through this before the next collective call, or the other ranks would wait for ever. */
hdwgf_status hdw_agree(MPI_Comm comm, hdwgf_status status);

/* Not collective. If MPI's errors on `comm` would only be returned, they are kept for the next hdw_agree instead. */
void hdw_keep_mpi_errors(MPI_Comm comm);

/* HDW_TRY for such work. */
#define HDW_TRY_ALL(comm, call)                                                                                        \
  do {                                                                                                                 \
    const hdwgf_status own_ = (call), agreed_ = hdw_agree(comm, own_);                                                 \
    if (agreed_ != HDWGF_OK || own_ != HDWGF_OK) return agreed_ != HDWGF_OK ? agreed_ : own_;                          \
  } while (0)
