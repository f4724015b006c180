/* This rank's share of the surface. */
#pragma once
#include "surface/partition.h"

typedef struct {
  MPI_Comm comm;
  const hdw_holding *held;
  const hdw_surface *surface;     /* of the holding */
  int first, count;               /* this rank's patches among those that it holds */
  int64_t first_node, node_count; /* likewise */
  hdw_node *nodes;
} hdw_layout;

/* Not collective. */
hdwgf_status hdw_layout_create(hdw_pool *pool, MPI_Comm comm, const hdw_holding *held, hdw_layout *layout);

/* `own` counts from this rank's first patch. */
static inline const hdw_patch *hdw_own_patch(const hdw_layout *layout, int own) {
  return &layout->surface->patches[layout->first + own];
}

/* The place of the patch's first node among this rank's. Its part of a vector starts at d times that. */
static inline int64_t hdw_own_node(const hdw_layout *layout, int own) {
  return hdw_own_patch(layout, own)->first_node - layout->first_node;
}

static inline int64_t hdw_own_unknowns(const hdw_layout *layout) {
  return layout->surface->dimension * layout->node_count;
}
