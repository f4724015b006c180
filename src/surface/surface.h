/* The windowed boundary as a list of patches. Every rank holds the same list; nodes are made where they are needed. */
#pragma once
#include "model/scene.h"
#include "surface/box_tree.h"
#include "surface/patch.h"

typedef struct {
  hdw_pool pool;
  int dimension;
  hdw_node_family family;
  int patch_count, ghost_count; /* the ghosts follow the patches, and their nodes follow the patches' nodes */
  int64_t node_count;
  hdw_patch *patches;
  hdw_box_tree tree; /* of both */
  double fit_accuracy;
} hdw_surface;

/* Sets of roles. */
enum {
  HDW_GROUND_ROLES = 1 << HDW_PLANE | 1 << HDW_RELIEF,
  HDW_BOUNDARY_ROLES = HDW_GROUND_ROLES | 1 << HDW_OBSTACLE,
  HDW_ALL_ROLES = HDW_BOUNDARY_ROLES | 1 << HDW_ABSORBER | 1 << HDW_GHOST
};

enum { HDW_ANY_BODY = -1 };

typedef struct {
  unsigned roles;
  int only_body, except_body;
} hdw_patch_filter;

static inline hdw_patch_filter hdw_with_roles(unsigned roles) {
  return (hdw_patch_filter){roles, HDW_ANY_BODY, HDW_ANY_BODY};
}

static inline hdw_patch_filter hdw_on_body(int body) {
  return (hdw_patch_filter){HDW_BOUNDARY_ROLES, body, HDW_ANY_BODY};
}

/* The nearest patch within reach, or NULL. */
const hdw_patch *hdw_surface_nearest(const hdw_surface *surface, hdw_patch_filter filter, const double x[3],
                                     double reach, hdw_foot *foot);

/* The normal at the foot. On an edge or corner it is the mean over the patches that meet there. */
void hdw_surface_mean_normal(const hdw_surface *surface, hdw_patch_filter filter, const hdw_foot *foot,
                             double normal[3]);

/* How deep x lies within the body, or under the ground for body 0. Not positive outside it. */
double hdw_depth_in_body(const hdw_scene *scene, const hdw_surface *surface, int body, const double x[3]);

/* The body that x lies in, or HDW_ANY_BODY in the solid, which includes its boundary up to rounding. */
int hdw_body_at(const hdw_scene *scene, const hdw_surface *surface, const double x[3]);

/* Orders the patches, numbers the nodes and builds the tree. Any stretch of the order is compact in space and has its
 * share of both the cheap squares and the costly curved patches, so that one partition balances every phase. */
hdwgf_status hdw_surface_arrange(hdw_surface *surface);

/* Only builds the tree. */
hdwgf_status hdw_surface_index(hdw_surface *surface);

/* Rank r gets the patches from first_patch[r] up to first_patch[r + 1], which cost about the same on each. */
void hdw_surface_partition(const hdw_surface *surface, int ranks, int *first_patch);

/* The nodes before patch `index`, which may be one past the last. */
static inline int64_t hdw_nodes_before(const hdw_surface *surface, int index) {
  return index < surface->patch_count ? surface->patches[index].first_node : surface->node_count;
}
