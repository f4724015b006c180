#include "surface/partition.h"

#include <stdlib.h>

/* The costs before each region, in the regions' order. */
typedef struct {
  int64_t (*before)[HDW_SUITS], total[HDW_SUITS];
} ledger;

static hdwgf_status open_ledger(hdw_pool *pool, const hdw_regions *regions, ledger *l) {
  *l = (ledger){0};
  HDW_NEW(pool, l->before, regions->count);
  for (const int *r = regions->order; r < regions->order + regions->count; r++)
    for (hdw_suit suit = 0; suit < HDW_SUITS; suit++) {
      l->before[*r][suit] = l->total[suit];
      l->total[suit] += regions->tallies[*r].cost[suit];
    }
  return HDWGF_OK;
}

/* The last bit keeps a square's key from a curved patch's. */
static int64_t key_at(const ledger *l, hdw_suit suit, int64_t cost) {
  return 2 * (int64_t)(0x1p52 * (double)cost / (double)l->total[suit]) + (suit == HDW_SQUARES);
}

static hdwgf_status fill_directory(hdw_pool *pool, hdw_pool *scratch, const hdw_regions *regions,
                                   hdw_directory *directory) {
  const int ranks = hdw_ranks(regions->comm);
  hdw_box *boxes;
  ledger l;
  HDW_TRY(open_ledger(scratch, regions, &l));
  HDW_NEW(scratch, boxes, regions->count);
  HDW_NEW(pool, directory->ranks, regions->count);
  for (int r = 0; r < regions->count; r++) {
    const hdw_tally *tally = &regions->tallies[r];
    boxes[r] = hdw_widened_box(tally->box, tally->reach);
    for (hdw_suit suit = 0; suit < HDW_SUITS; suit++)
      for (int end = 0; end < 2 && tally->cost[suit] > 0; end++)
        directory->ranks[r][suit][end] =
            hdw_owner_of(key_at(&l, suit, l.before[r][suit] + end * (tally->cost[suit] - 1)), ranks) + end;
  }
  return hdw_box_tree_build(pool, regions->count, boxes, &directory->tree);
}

hdwgf_status hdw_directory_create(hdw_pool *pool, const hdw_regions *regions, hdw_directory *directory) {
  hdw_pool scratch = {0};
  const hdwgf_status status = fill_directory(pool, &scratch, regions, directory);
  hdw_pool_free(&scratch);
  return status;
}

typedef struct {
  hdw_pool pool;
  hdw_regions *regions;
  int rank, ranks;
  ledger ledger;
  double cutoff;
  bool all_ghosts;
  bool *wanted;    /* for each region */
  hdw_surface own; /* without the ghosts, in no order */
} collection;

static hdwgf_status mesh_and_key(collection *c) {
  HDW_TRY(hdw_regions_mesh(c->regions, c->wanted));
  for (int r = 0; r < c->regions->count; r++) {
    const hdw_surface *region = &c->regions->patches[r];
    int64_t passed[HDW_SUITS] = {0};
    for (int i = 0; i < region->count; i++) {
      hdw_patch *patch = &region->patches[region->tree.items[i]];
      const hdw_suit suit = hdw_suit_of(patch);
      patch->key = key_at(&c->ledger, suit, c->ledger.before[r][suit] + passed[suit] + hdw_patch_cost(patch) / 2);
      passed[suit] += hdw_patch_cost(patch);
    }
  }
  return HDWGF_OK;
}

static bool is_own(const collection *c, const hdw_patch *patch) {
  return hdw_owner_of(patch->key, c->ranks) == c->rank;
}

static bool is_own_target(const collection *c, const hdw_patch *patch) {
  return patch->role != HDW_GHOST && is_own(c, patch);
}

static bool is_held(const collection *c, const hdw_patch *patch) {
  if (is_own(c, patch) || isinf(c->cutoff) || (c->all_ghosts && patch->role == HDW_GHOST)) return true;
  const hdw_reach reach = c->regions->reach;
  const double distance = 1.001 * fmax(c->cutoff, reach.of(reach.accuracy, c->own.family, patch));
  return hdw_box_tree_distance(&c->own.tree, patch->box, distance) < distance;
}

static hdwgf_status collect(const collection *c, bool (*passes)(const collection *, const hdw_patch *),
                            hdw_surface *surface) {
  *surface = hdw_empty_surface_like(&c->regions->outline.surface);
  for (int r = 0; r < c->regions->count; r++) {
    const hdw_surface *region = &c->regions->patches[r];
    for (int p = 0; p < region->count && c->wanted[r]; p++)
      if (passes(c, &region->patches[p])) HDW_TRY(hdw_surface_append(surface, &region->patches[p]));
  }
  return HDWGF_OK;
}

static double want_region(void *context, int64_t item, double distance) {
  (void)distance;
  collection *c = context;
  c->wanted[item] = true;
  return 1.001 * c->cutoff;
}

static int by_key(const void *left, const void *right) {
  const hdw_patch *a = left, *b = right;
  if ((a->role == HDW_GHOST) != (b->role == HDW_GHOST)) return a->role == HDW_GHOST ? 1 : -1;
  return (a->key > b->key) - (a->key < b->key);
}

static void number_patches(const collection *c, hdw_holding *held) {
  hdw_surface *surface = &held->surface;
  if (surface->count > 0) qsort(surface->patches, (size_t)surface->count, sizeof *surface->patches, by_key);
  int64_t node = 0;
  for (hdw_patch *patch = surface->patches; patch < surface->patches + surface->count; patch++) {
    const int owner = hdw_owner_of(patch->key, c->ranks);
    hdw_range *own = patch->role == HDW_GHOST ? &held->own_ghosts : &held->own;
    own->first += owner < c->rank;
    own->count += owner == c->rank;
    held->patch_count += patch->role != HDW_GHOST;
    patch->first_node = node;
    node += hdw_patch_size(patch);
  }
  held->own_ghosts.first += held->patch_count;
}

static hdwgf_status hold(collection *c, const hdw_directory *directory, hdw_holding *held) {
  HDW_TRY(open_ledger(&c->pool, c->regions, &c->ledger));
  HDW_NEW(&c->pool, c->wanted, c->regions->count);
  for (int r = 0; r < c->regions->count; r++) {
    c->wanted[r] = isinf(c->cutoff) || (c->all_ghosts && c->regions->tallies[r].cost[HDW_GHOSTS] > 0);
    for (hdw_suit suit = 0; suit < HDW_SUITS; suit++)
      c->wanted[r] |= directory->ranks[r][suit][0] <= c->rank && c->rank < directory->ranks[r][suit][1];
  }
  HDW_TRY(mesh_and_key(c));
  if (isfinite(c->cutoff)) {
    HDW_TRY(collect(c, is_own_target, &c->own));
    HDW_TRY(hdw_surface_index(&c->own));
    for (int p = 0; p < c->own.count; p++)
      hdw_box_tree_search(&directory->tree, c->own.patches[p].box, 1.001 * c->cutoff, want_region, c);
    HDW_TRY(mesh_and_key(c));
  }
  HDW_TRY(collect(c, is_held, &held->surface));
  number_patches(c, held);
  return HDWGF_OK;
}

static hdw_totals totals_of(MPI_Comm comm, const hdw_holding *held) {
  int64_t sums[6] = {held->own.count, 0, 0, held->own_ghosts.count, 0, 0};
  hdw_totals whole = {.box = hdw_empty_box()};
  for (int p = 0; p < held->surface.count; p++) {
    const hdw_patch *patch = &held->surface.patches[p];
    if (hdw_range_holds(held->own_ghosts, p)) sums[4] += hdw_patch_size(patch);
    hdw_box_include(&whole.box, patch->box);
    if (!hdw_range_holds(held->own, p)) continue;
    sums[1] += hdw_is_body(patch);
    sums[2] += hdw_patch_size(patch);
    sums[5] += patch->is_square ? 0 : hdw_patch_coefficient_count(patch);
    if (hdw_patch_order(patch) > whole.max_order) whole.max_order = hdw_patch_order(patch);
  }
  hdw_reduce(comm, sums, 6, MPI_INT64_T, MPI_SUM);
  hdw_reduce(comm, &whole.max_order, 1, MPI_INT, MPI_MAX);
  hdw_unite_boxes(comm, &whole.box);
  return (hdw_totals){sums[0], sums[1], sums[2], sums[3], sums[4], sums[5], whole.max_order, whole.box};
}

hdwgf_status hdw_hold_patches(hdw_regions *regions, const hdw_directory *directory, double cutoff, bool all_ghosts,
                              hdw_holding *held) {
  const int ranks = hdw_ranks(regions->comm);
  collection c = {.regions = regions,
                  .rank = hdw_rank(regions->comm),
                  .ranks = ranks,
                  .cutoff = ranks == 1 ? INFINITY : cutoff,
                  .all_ghosts = all_ghosts};
  *held = (hdw_holding){.cutoff = c.cutoff, .accuracy = isinf(c.cutoff) ? 0 : regions->reach.accuracy};
  const hdwgf_status status = hdw_agree(regions->comm, hold(&c, directory, held));
  hdw_pool_free(&c.own.pool);
  hdw_pool_free(&c.pool);
  if (status == HDWGF_OK) held->whole = totals_of(regions->comm, held);
  return status;
}

void hdw_unite_boxes(MPI_Comm comm, hdw_box *box) {
  hdw_reduce(comm, box->low, 3, MPI_DOUBLE, MPI_MIN);
  hdw_reduce(comm, box->high, 3, MPI_DOUBLE, MPI_MAX);
}
