#include "operators/halo.h"

#include <string.h>

static int unknowns_on(const hdw_surface *surface, int patch) {
  return surface->dimension * hdw_patch_size(&surface->patches[patch]);
}

/* counts[0] and counts[1] get the patches and the unknowns wanted from each rank. */
static hdwgf_status gather_cloud(hdw_pool *pool, const bool *needed, hdw_halo *halo, int64_t *counts[2]) {
  const hdw_layout *layout = halo->layout;
  const int ranks = hdw_ranks(layout->comm), rank = hdw_rank(layout->comm);
  int *patches = NULL, count = 0;
  for (int i = 0; i < 2; i++) HDW_NEW(pool, counts[i], ranks);
  HDW_NEW(pool, halo->slots, layout->surface->patch_count);
  for (int r = 0; r < ranks; r++) {
    if (r == rank) halo->first_own = count;
    for (int p = layout->first_patch[r]; p < layout->first_patch[r + 1]; p++) {
      if (r != rank && !needed[p]) continue;
      HDW_RESERVE(pool, patches, count + 1);
      halo->slots[p] = count;
      patches[count++] = p;
      counts[0][r] += r != rank;
      counts[1][r] += r != rank ? unknowns_on(layout->surface, p) : 0;
    }
  }
  return hdw_cloud_create(pool, layout->surface, count, patches, 1, &halo->cloud);
}

hdwgf_status hdw_halo_create(hdw_pool *pool, const hdw_layout *layout, const bool *needed, hdw_halo *halo) {
  int64_t *counts[2] = {NULL, NULL};
  *halo = (hdw_halo){.layout = layout};
  HDW_TRY_ALL(layout->comm, gather_cloud(pool, needed, halo, counts));
  HDW_TRY(hdw_exchange_create(pool, layout->comm, counts[0], sizeof(int), &halo->wanted));
  HDW_TRY(hdw_exchange_create(pool, layout->comm, counts[1], sizeof(double complex), &halo->values));
  for (int r = 0, slot = 0; r < halo->wanted.ranks; r++) {
    if (counts[0][r] > 0) memcpy(halo->wanted.sent[r], halo->cloud.patches + slot, (size_t)counts[0][r] * sizeof(int));
    slot += r == halo->wanted.rank ? layout->count : (int)counts[0][r];
  }
  hdw_exchange_run(&halo->wanted, HDW_FORWARDS);
  return HDWGF_OK;
}

void hdw_halo_begin(hdw_halo *halo, const double complex *density) {
  const hdw_layout *layout = halo->layout;
  const int d = layout->surface->dimension;
  for (int r = 0; r < halo->wanted.ranks; r++) {
    const int *patches = (const int *)halo->wanted.arrived[r];
    double complex *packed = (double complex *)halo->values.arrived[r];
    for (int i = 0; i < halo->wanted.receive_counts[r]; i++) {
      const int count = unknowns_on(layout->surface, patches[i]);
      memcpy(packed, density + d * hdw_own_node(layout, patches[i] - layout->first), (size_t)count * sizeof *packed);
      packed += count;
    }
  }
  hdw_exchange_begin(&halo->values, HDW_BACKWARDS);
#pragma omp parallel for schedule(static)
  for (int own = 0; own < layout->count; own++)
    hdw_cloud_set(&halo->cloud, 0, halo->first_own + own, density + d * hdw_own_node(layout, own));
}

void hdw_halo_end(hdw_halo *halo) {
  hdw_exchange_end(&halo->values);
  for (int r = 0; r < halo->wanted.ranks; r++) {
    const int *patches = (const int *)halo->wanted.sent[r];
    const double complex *packed = (const double complex *)halo->values.sent[r];
    for (int i = 0; i < halo->wanted.send_counts[r]; i++) {
      hdw_cloud_set(&halo->cloud, 0, halo->slots[patches[i]], packed);
      packed += unknowns_on(halo->layout->surface, patches[i]);
    }
  }
}
