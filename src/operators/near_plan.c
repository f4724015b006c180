/* Finds the near pairs of patches, and which of them can share a block. */
#include "operators/near.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  int64_t key[7]; /* equal for pairs that share a block */
  hdw_near_pair pair;
} candidate;

typedef struct {
  const hdw_near *near;
  hdw_pool *scratch;
  candidate *candidates;
  int count, target;
  hdwgf_status status;
} search;

/* The squares' sides are the lattice's times powers of two, and their centres lie on the finer one's half grid. */
static candidate make_candidate(const search *s, int source_index) {
  const hdw_patch *target = hdw_own_patch(s->near->layout, s->target);
  const hdw_patch *source = &s->near->layout->surface->patches[source_index];
  candidate c = {.key = {1 + s->count}, .pair = {0, s->target, source_index}};
  if (!target->is_square || !source->is_square) return c;
  const double unit = fmin(target->half_length[0], source->half_length[0]);
  const int64_t key[7] = {0,
                          ilogb(target->half_length[0]),
                          ilogb(source->half_length[0]),
                          hdw_patch_order(target),
                          hdw_patch_order(source),
                          llround((target->center[0] - source->center[0]) / unit),
                          llround((target->center[1] - source->center[1]) / unit)};
  memcpy(c.key, key, sizeof key);
  return c;
}

static hdwgf_status add_candidate(search *s, int source) {
  HDW_RESERVE(s->scratch, s->candidates, s->count + 1);
  s->candidates[s->count] = make_candidate(s, source);
  s->count++;
  return HDWGF_OK;
}

static double visit_source(void *context, int64_t item, double distance) {
  (void)distance;
  search *s = context;
  s->status = add_candidate(s, (int)item);
  return s->status == HDWGF_OK ? 0 : -1;
}

static int compare_candidates(const void *left, const void *right) {
  const candidate *a = left, *b = right;
  for (int i = 0; i < 7; i++)
    if (a->key[i] != b->key[i]) return a->key[i] < b->key[i] ? -1 : 1;
  return a->pair.target - b->pair.target;
}

static hdwgf_status make_blocks(hdw_pool *pool, hdw_near *near, candidate *candidates, int count) {
  for (int c = 0; c < count; c++) {
    hdw_near_pair *pair = &candidates[c].pair;
    if (c == 0 || memcmp(candidates[c].key, candidates[c - 1].key, sizeof candidates->key) != 0) {
      HDW_RESERVE(pool, near->blocks, near->block_count + 1);
      hdw_near_block *block = &near->blocks[near->block_count++];
      *block = (hdw_near_block){.target = pair->target, .source = pair->source};
      HDW_NEW(pool, block->closeness, hdw_patch_size(hdw_own_patch(near->layout, pair->target)));
    }
    pair->block = near->block_count - 1;
    near->blocks[pair->block].uses++;
  }
  return HDWGF_OK;
}

/* A block with no close node gets no uses. */
static void classify(const hdw_near *near, hdw_near_block *block) {
  const hdw_layout *layout = near->layout;
  const hdw_node *nodes = layout->nodes + hdw_own_node(layout, block->target);
  const bool is_self = block->source == layout->first + block->target;
  const hdw_patch *target = hdw_own_patch(layout, block->target);
  const int size = hdw_patch_size(target);
  bool has_singular = false;
  for (int node = 0; node < size; node++) {
    hdw_foot foot;
    block->closeness[node] = is_self ? HDW_SINGULAR
                                     : hdw_closeness_to(&near->neighbours, block->source, nodes[node].position,
                                                        hdw_near_physics(near, block)->radial.cutoff, &foot);
    has_singular |= block->closeness[node] == HDW_SINGULAR;
  }
  bool is_empty = true;
  for (int node = 0; node < size; node++) {
    if (target->at_rim && has_singular) block->closeness[node] = HDW_SINGULAR; /* its rows are made together */
    block->row_count += hdw_near_stores(block, node);
    is_empty &= block->closeness[node] == HDW_FAR;
  }
  if (is_empty) block->uses = 0;
}

/* Tasks are few, so that the products of shared blocks are wide, and a multiple of the threads. */
static int count_tasks(const hdw_layout *layout) {
  const int threads = omp_get_max_threads();
  int squares = 0;
  for (int own = 0; own < layout->count; own++) squares += hdw_own_patch(layout, own)->is_square;
  return threads * (1 + squares / (threads * HDW_NEAR_COLUMNS) + (threads > 1 && squares < 32 * threads));
}

/* Equal stretches of the keys, which keeps the squares and the curved patches in proportion. */
static int task_of(const hdw_near *near, int own) {
  MPI_Comm comm = near->layout->comm;
  const int task = hdw_owner_of(hdw_own_patch(near->layout, own)->key, hdw_ranks(comm) * near->task_count);
  return (int)hdw_clamp(task - hdw_rank(comm) * near->task_count, 0, near->task_count - 1);
}

/* A counting sort by task, which keeps the order by block. */
static hdwgf_status make_tasks(hdw_pool *pool, hdw_near *near, const candidate *candidates, int count) {
  near->task_count = count_tasks(near->layout);
  HDW_NEW(pool, near->task_starts, near->task_count + 2);
  for (int c = 0; c < count; c++)
    near->task_starts[task_of(near, candidates[c].pair.target) + 2] += near->blocks[candidates[c].pair.block].uses > 0;
  for (int task = 0; task < near->task_count; task++) near->task_starts[task + 2] += near->task_starts[task + 1];
  near->pair_count = near->task_starts[near->task_count + 1];
  HDW_NEW(pool, near->pairs, near->pair_count);
  for (int c = 0; c < count; c++)
    if (near->blocks[candidates[c].pair.block].uses > 0)
      near->pairs[near->task_starts[task_of(near, candidates[c].pair.target) + 1]++] = candidates[c].pair;
  return HDWGF_OK;
}

static hdwgf_status find_pairs(hdw_pool *pool, hdw_pool *scratch, hdw_near *near) {
  search s = {.near = near, .scratch = scratch};
  for (; s.target < near->layout->count && s.status == HDWGF_OK; s.target++)
    hdw_box_tree_search(&near->neighbours.tree, hdw_own_patch(near->layout, s.target)->box, 0, visit_source, &s);
  HDW_TRY(s.status);
  if (s.count > 0) qsort(s.candidates, (size_t)s.count, sizeof *s.candidates, compare_candidates);
  HDW_TRY(make_blocks(pool, near, s.candidates, s.count));
#pragma omp parallel for schedule(dynamic, 4)
  for (int b = 0; b < near->block_count; b++) classify(near, &near->blocks[b]);
  return make_tasks(pool, near, s.candidates, s.count);
}

hdwgf_status hdw_near_plan(hdw_pool *pool, hdw_near *near, bool *needed) {
  const hdw_surface *surface = near->layout->surface;
  double cutoffs[2];
  for (int i = 0; i < 2; i++) cutoffs[i] = fmax(near->physics[i].radial.cutoff, near->physics[i + 1].radial.cutoff);
  HDW_TRY(hdw_neighbours_create(pool, near->physics->rules.accuracy, surface->family, surface->patches,
                                near->layout->held->patch_count, NULL, cutoffs, &near->neighbours));
  hdw_pool scratch = {0};
  const hdwgf_status status = find_pairs(pool, &scratch, near);
  hdw_pool_free(&scratch);
  for (int p = 0; status == HDWGF_OK && p < near->pair_count; p++) needed[near->pairs[p].source] = true;
  return status;
}
