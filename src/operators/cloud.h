/* The nodes of some patches as point sources, in the layout of the pair kernels.
 *
 * Everywhere else a vector on patches is complex [patch][component][node]. */
#pragma once
#include "quadrature/integrator.h"
#include "surface/surface.h"

typedef struct {
  const hdw_surface *surface;
  int count, sets;
  int *patches;    /* their indices in the surface */
  size_t *offsets; /* of each patch's padded nodes, and the end of the last */
  size_t stride;
  double *positions, *weights; /* [3][stride], [stride] */
  double *strengths;           /* [sets][2 d][stride]: density times weight */
} hdw_cloud;

/* Holds `sets` densities. `patches` is copied. */
hdwgf_status hdw_cloud_create(hdw_pool *pool, const hdw_surface *surface, int count, const int *patches, int sets,
                              hdw_cloud *cloud);

/* Sets the density on the patch in this slot from [component][node]. */
void hdw_cloud_set(hdw_cloud *cloud, int set, int slot, const double complex *density);

static inline const hdw_patch *hdw_cloud_patch(const hdw_cloud *cloud, int slot) {
  return &cloud->surface->patches[cloud->patches[slot]];
}

static inline hdw_rows_view hdw_cloud_positions(const hdw_cloud *cloud, size_t first) {
  return (hdw_rows_view){cloud->positions + first, cloud->stride};
}

static inline hdw_rows_view hdw_cloud_strengths(const hdw_cloud *cloud, int set, size_t first) {
  return (hdw_rows_view){cloud->strengths + (size_t)set * 2 * cloud->surface->dimension * cloud->stride + first,
                         cloud->stride};
}

/* The radial functions between x and the points from `first` on, up to `end` or a full batch. */
void hdw_cloud_pairs(const hdw_cloud *cloud, const hdw_physics *physics, hdw_kernel_part part, const double x[3],
                     size_t first, size_t end, hdw_pairs *pairs);

/* Adds the trace at the node of the first density's points in [first, end). */
void hdw_cloud_sum_trace(const hdw_cloud *cloud, const hdw_physics *physics, hdw_kernel_part part, const hdw_node *node,
                         const hdw_trace *trace, size_t first, size_t end, double complex value[3]);
