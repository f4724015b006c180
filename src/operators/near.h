/* The near field of the operator: what must be added to a sum over the nodes, made with the whole kernel or with the
 * smoothed one, to get the integrals. It comes in blocks, one for each pair of a target and a source patch. Pairs of
 * squares that are translates of each other share one. */
#pragma once
#include "operators/cloud.h"
#include "operators/layout.h"
#include "operators/neighbours.h"

typedef struct {
  int target, source; /* of its first pair; the target counts from this rank's first patch */
  int uses;
  uint8_t *closeness; /* of each target node */
  int row_count;      /* the target nodes that have stored weights */
  uint16_t *rows;
  void *weights; /* complex [row][output][input][source node], to be multiplied by strengths */
} hdw_near_block;

typedef struct {
  int block, target, source;
} hdw_near_pair;

typedef struct {
  const hdw_layout *layout;
  const hdw_physics *physics; /* for each kind of pair; the cutoff is zero beside a sum of the whole kernel */
  const hdw_trace *traces;    /* for each of this rank's patches */
  hdw_neighbours neighbours;
  bool is_single; /* the weights' precision */
  int block_count, pair_count, task_count;
  hdw_near_block *blocks;
  hdw_near_pair *pairs; /* by task, then by block. The pairs of one target are in one task. */
  int *task_starts;
  double complex **scratch; /* for each thread */
} hdw_near;

static inline const hdw_physics *hdw_near_physics(const hdw_near *near, const hdw_near_block *block) {
  return &near->physics[hdw_pair_kind(hdw_own_patch(near->layout, block->target),
                                      &near->layout->surface->patches[block->source])];
}

/* The most pairs of one block in one matrix product. */
enum { HDW_NEAR_COLUMNS = 96 };

/* Storing the short-range kernel pays only in a block that is used often; elsewhere it is summed each time. */
static inline bool hdw_near_stores(const hdw_near_block *block, int node) {
  return block->closeness[node] == HDW_SINGULAR || (block->closeness[node] == HDW_WITHIN_CUTOFF && block->uses >= 6);
}

/* Finds the pairs, for the fields that are set: layout, physics, traces and is_single. Raises the flags of the source
 * patches in `needed`. */
hdwgf_status hdw_near_plan(hdw_pool *pool, hdw_near *near, bool *needed);

/* The cloud holds the source patches in these slots. */
hdwgf_status hdw_near_compute(hdw_pool *pool, hdw_near *near, const hdw_cloud *cloud, const int *slots);

/* Adds to `result`. */
void hdw_near_apply(const hdw_near *near, const hdw_cloud *cloud, const int *slots, double complex *result);
