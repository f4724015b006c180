#include "surface/regions.h"

#include "surface/outline.h"

#include <string.h>

static hdwgf_status differing_meshes(void) {
  return HDW_FAIL(HDWGF_FAILED, "two ranks made different meshes: run on nodes of one kind, with one build");
}

static hdw_suit suit_of_region(const hdw_regions *regions, int index) {
  return hdw_suit_of(&regions->outline.surface.patches[index]);
}

static hdwgf_status order_regions(hdw_regions *regions, hdw_pool *scratch) {
  hdw_box *boxes;
  int *members, placed = 0;
  HDW_NEW(scratch, boxes, regions->count);
  HDW_NEW(scratch, members, regions->count);
  for (hdw_suit suit = 0; suit < HDW_SUITS; suit++) {
    hdw_box_tree tree;
    int count = 0;
    for (int r = 0; r < regions->count; r++) {
      if (suit_of_region(regions, r) != suit) continue;
      boxes[count] = regions->outline.surface.patches[r].box;
      members[count++] = r;
    }
    HDW_TRY(hdw_box_tree_build(scratch, count, boxes, &tree));
    for (int i = 0; i < count; i++) regions->order[placed++] = members[tree.items[i]];
  }
  return HDWGF_OK;
}

static hdwgf_status mesh_one(hdw_regions *regions, int index) {
  hdw_surface *patches = &regions->patches[index];
  *patches = hdw_empty_surface_like(&regions->outline.surface);
  hdwgf_status status = hdw_mesh_region(&regions->around, &regions->outline, index, patches);
  if (status == HDWGF_OK) status = hdw_surface_index(patches);
  if (status == HDWGF_OK) return status;
  hdw_pool_free(&patches->pool);
  patches->count = 0;
  return status;
}

/* A message belongs to its thread, so whatever fails is tried again on this one. */
static hdwgf_status mesh_wanted(hdw_regions *regions, const bool *wanted) {
#pragma omp parallel for schedule(dynamic)
  for (int r = 0; r < regions->count; r++)
    if (wanted[r] && regions->patches[r].count == 0) (void)mesh_one(regions, r);
  for (int r = 0; r < regions->count; r++)
    if (wanted[r] && regions->patches[r].count == 0) HDW_TRY(mesh_one(regions, r));
  return HDWGF_OK;
}

static void add_costs(const hdw_surface *patches, int64_t cost[HDW_SUITS]) {
  for (const hdw_patch *patch = patches->patches; patch < patches->patches + patches->count; patch++)
    cost[hdw_suit_of(patch)] += hdw_patch_cost(patch);
}

hdwgf_status hdw_regions_mesh(hdw_regions *regions, const bool *wanted) {
  HDW_TRY(mesh_wanted(regions, wanted));
  for (int r = 0; r < regions->count; r++) {
    int64_t cost[HDW_SUITS] = {0};
    add_costs(&regions->patches[r], cost);
    if (wanted[r] && memcmp(cost, regions->tallies[r].cost, sizeof cost) != 0) return differing_meshes();
  }
  return HDWGF_OK;
}

static hdw_tally tally_of(const hdw_regions *regions, const hdw_surface *patches) {
  hdw_tally tally = {.box = patches->tree.boxes[0], .grains = {INFINITY, 0}};
  add_costs(patches, tally.cost);
  for (const hdw_patch *patch = patches->patches; patch < patches->patches + patches->count; patch++) {
    tally.reach = fmax(tally.reach, regions->reach.of(regions->reach.accuracy, patches->family, patch));
    tally.grains[0] = fmin(tally.grains[0], patch->grain);
    tally.grains[1] = fmax(tally.grains[1], patch->grain);
  }
  return tally;
}

static int64_t expected_cost(const hdw_regions *regions, int index) {
  const int *parts = regions->outline.pieces[index].parts;
  return hdw_patch_cost(&regions->outline.surface.patches[index]) * parts[0] * parts[1];
}

/* Each rank counts about the regions that it will own, so that little is made twice. */
static hdwgf_status tally_own_share(hdw_regions *regions, hdw_pool *scratch) {
  const int rank = hdw_rank(regions->comm), ranks = hdw_ranks(regions->comm);
  int64_t total[HDW_SUITS] = {0}, before[HDW_SUITS] = {0};
  bool *is_own;
  HDW_NEW(scratch, is_own, regions->count);
  for (int r = 0; r < regions->count; r++) total[suit_of_region(regions, r)] += expected_cost(regions, r);
  for (const int *r = regions->order; r < regions->order + regions->count; r++) {
    const hdw_suit suit = suit_of_region(regions, *r);
    const hdw_range share = hdw_share(total[suit], rank, ranks);
    is_own[*r] = hdw_range_holds(share, before[suit] + expected_cost(regions, *r) / 2);
    before[suit] += expected_cost(regions, *r);
  }
  HDW_TRY(mesh_wanted(regions, is_own));
#pragma omp parallel for schedule(dynamic, 8)
  for (int r = 0; r < regions->count; r++)
    if (is_own[r]) regions->tallies[r] = tally_of(regions, &regions->patches[r]);
  return HDWGF_OK;
}

static hdwgf_status start(hdw_regions *regions, const hdw_window *window, hdw_pool *scratch) {
  HDW_TRY(hdw_outline_create(&regions->around, window, regions->atlases, &regions->outline));
  const int count = regions->outline.surface.count;
  HDW_NEW(&regions->pool, regions->order, count);
  HDW_NEW(&regions->pool, regions->tallies, count);
  HDW_NEW(&regions->pool, regions->patches, count);
  regions->count = count;
  HDW_TRY(order_regions(regions, scratch));
  return tally_own_share(regions, scratch);
}

hdwgf_status hdw_regions_create(MPI_Comm comm, const hdw_scene *scene, const hdw_window *window,
                                const hdw_resolution *resolution, hdw_reach reach, hdw_regions *regions) {
  *regions = (hdw_regions){.comm = comm, .reach = reach, .around = {scene, resolution}};
  hdw_pool scratch = {0};
  const hdwgf_status status = hdw_agree(comm, start(regions, window, &scratch));
  hdw_pool_free(&scratch);
  HDW_TRY(status);
  int64_t counts[2] = {regions->count, -regions->count};
  hdw_reduce(comm, counts, 2, MPI_INT64_T, MPI_MAX);
  if (counts[0] != -counts[1]) return differing_meshes();
  hdw_reduce(comm, regions->tallies, regions->count * (int64_t)sizeof(hdw_tally), MPI_BYTE,
             MPI_BOR); /* zero elsewhere */
  return HDWGF_OK;
}

static hdwgf_status append_outline(const hdw_regions *regions, int index, hdw_surface *locator) {
  const hdw_tally *tally = &regions->tallies[index];
  hdw_patch patch = regions->outline.surface.patches[index];
  double storage[HDW_SQUARE_COEFFICIENTS];
  patch.grain = tally->grains[0];
  HDW_TRY(hdw_surface_append(locator, &patch));
  if (patch.role == HDW_GHOST || tally->cost[HDW_GHOSTS] == 0) return HDWGF_OK;
  patch = hdw_ghost_under(patch.dimension, &regions->outline.pieces[index], storage);
  patch.grain = tally->grains[0];
  return hdw_surface_append(locator, &patch);
}

hdwgf_status hdw_regions_locator(hdw_regions *regions, hdw_surface *locator) {
  bool *varies;
  *locator = hdw_empty_surface_like(&regions->outline.surface);
  HDW_NEW(&regions->pool, varies, regions->count);
  for (int r = 0; r < regions->count; r++)
    varies[r] = regions->tallies[r].grains[1] > 1.9 * regions->tallies[r].grains[0];
  HDW_TRY(hdw_regions_mesh(regions, varies));
  for (int r = 0; r < regions->count; r++) {
    if (!varies[r]) HDW_TRY(append_outline(regions, r, locator));
    for (int p = 0; varies[r] && p < regions->patches[r].count; p++)
      HDW_TRY(hdw_surface_append(locator, &regions->patches[r].patches[p]));
  }
  return hdw_surface_index(locator);
}

void hdw_regions_destroy(hdw_regions *regions) {
  for (int r = 0; r < regions->count; r++) hdw_pool_free(&regions->patches[r].pool);
  for (int i = 0; i < 2; i++) hdw_pool_free(&regions->atlases[i].pool);
  hdw_pool_free(&regions->outline.surface.pool);
  hdw_pool_free(&regions->pool);
  *regions = (hdw_regions){0};
}
