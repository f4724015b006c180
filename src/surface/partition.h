/* Which rank owns which patch, and the patches that this rank holds: its own and those within their reach.
 *
 * A patch's key is the share of its suit's cost that comes before it. The keys order the unknowns, whatever the ranks,
 * and each rank owns an equal stretch of them. */
#pragma once
#include "surface/regions.h"

static inline int hdw_owner_of(int64_t key, int ranks) { return (int)((double)key * 0x1p-53 * ranks); }

/* Of the whole surface. */
typedef struct {
  int64_t patches, body_patches, nodes, ghosts, ghost_nodes, coefficients;
  int max_order;
  hdw_box box;
} hdw_totals;

typedef struct {
  hdw_surface surface; /* the patches by key, and then the ghosts by key; their nodes are numbered in that order */
  int patch_count;
  hdw_range own, own_ghosts;
  double cutoff;   /* every patch within this distance of its own is held; INFINITY for all */
  double accuracy; /* and so is every patch that is near them at this accuracy of the quadrature */
  hdw_totals whole;
} hdw_holding;

static inline int hdw_held_ghosts(const hdw_holding *held) { return held->surface.count - held->patch_count; }

/* Finds the ranks whose patches may be near a place. */
typedef struct {
  hdw_box_tree tree;          /* of the regions' boxes, widened by their reach */
  int (*ranks)[HDW_SUITS][2]; /* the first of each region and suit, and one past the last */
} hdw_directory;

hdwgf_status hdw_directory_create(hdw_pool *pool, const hdw_regions *regions, hdw_directory *directory);

/* Collective. The caller frees held->surface.pool, after a failure too. */
hdwgf_status hdw_hold_patches(hdw_regions *regions, const hdw_directory *directory, double cutoff, bool all_ghosts,
                              hdw_holding *held);

/* Collective. Widens the box to hold every rank's. */
void hdw_unite_boxes(MPI_Comm comm, hdw_box *box);
