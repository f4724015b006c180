/* The order of the patches, and their split over ranks. */
#include "surface/surface.h"

/* A square shares its near weights with its like. Any other patch makes and keeps its own, some for each pair of its
 * nodes. */
static double cost(const hdw_patch *patch) {
  const double nodes = hdw_patch_size(patch);
  return nodes * (patch->is_square ? 1 : 2 + nodes / 50);
}

static hdwgf_status tree_of(hdw_pool *pool, hdw_pool *scratch, int count, const hdw_patch *patches,
                            hdw_box_tree *tree) {
  hdw_box *boxes;
  HDW_NEW(scratch, boxes, count);
  for (int p = 0; p < count; p++) boxes[p] = patches[p].box;
  return hdw_box_tree_build(pool, count, boxes, tree);
}

hdwgf_status hdw_surface_index(hdw_surface *surface) {
  hdw_pool scratch = {0};
  const hdwgf_status status =
      tree_of(&surface->pool, &scratch, surface->patch_count + surface->ghost_count, surface->patches, &surface->tree);
  hdw_pool_free(&scratch);
  return status;
}

typedef struct {
  hdw_patch *patches;
  hdw_box_tree tree;
  int count, taken;
  double total_cost, taken_cost;
} queue;

static const hdw_patch *front(const queue *q) { return &q->patches[q->tree.items[q->taken]]; }

static double progress(const queue *q) {
  return q->taken < q->count ? (q->taken_cost + cost(front(q)) / 2) / q->total_cost : INFINITY;
}

static hdwgf_status interleave(hdw_surface *surface, hdw_pool *scratch) {
  enum { CURVED, SQUARES, GHOSTS };
  const int total = surface->patch_count + surface->ghost_count;
  queue queues[3] = {0};
  for (int kind = 0; kind < 3; kind++) HDW_NEW(scratch, queues[kind].patches, total);
  for (const hdw_patch *patch = surface->patches; patch < surface->patches + total; patch++) {
    queue *q = &queues[patch->role == HDW_GHOST ? GHOSTS : patch->is_square ? SQUARES : CURVED];
    q->patches[q->count++] = *patch;
    q->total_cost += cost(patch);
  }
  for (int kind = 0; kind < 3; kind++)
    HDW_TRY(tree_of(scratch, scratch, queues[kind].count, queues[kind].patches, &queues[kind].tree));
  int64_t node = 0;
  for (int p = 0; p < total; p++) {
    queue *q = &queues[p >= surface->patch_count ? GHOSTS : progress(&queues[SQUARES]) < progress(&queues[CURVED])];
    surface->patches[p] = *front(q);
    surface->patches[p].first_node = node;
    node += hdw_patch_size(front(q));
    q->taken_cost += cost(front(q));
    q->taken++;
    if (p < surface->patch_count) surface->node_count = node;
  }
  return HDWGF_OK;
}

hdwgf_status hdw_surface_arrange(hdw_surface *surface) {
  hdw_pool scratch = {0};
  const hdwgf_status status = interleave(surface, &scratch);
  hdw_pool_free(&scratch);
  return status == HDWGF_OK ? hdw_surface_index(surface) : status;
}

void hdw_surface_partition(const hdw_surface *surface, int ranks, int *first_patch) {
  double total = 0, before = 0;
  for (int p = 0; p < surface->patch_count; p++) total += cost(&surface->patches[p]);
  int p = 0;
  for (int rank = 0; rank < ranks; rank++) {
    for (; p < surface->patch_count && before + cost(&surface->patches[p]) / 2 < total * rank / ranks; p++)
      before += cost(&surface->patches[p]);
    first_patch[rank] = p;
  }
  first_patch[ranks] = surface->patch_count;
}
