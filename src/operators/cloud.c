#include "operators/cloud.h"

/* The padding repeats the last node, with no strength. */
static void place_patch(hdw_cloud *cloud, int slot) {
  hdw_node nodes[HDW_MAX_PATCH_NODES];
  const int size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  hdw_patch_nodes(hdw_cloud_patch(cloud, slot), nodes);
  for (int j = 0; j < hdw_padded(size); j++) {
    const hdw_node *node = &nodes[j < size ? j : size - 1];
    for (int i = 0; i < 3; i++) cloud->positions[i * cloud->stride + cloud->offsets[slot] + j] = node->position[i];
    cloud->weights[cloud->offsets[slot] + j] = node->weight;
  }
}

hdwgf_status hdw_cloud_create(hdw_pool *pool, const hdw_surface *surface, int count, const int *patches, int sets,
                              hdw_cloud *cloud) {
  *cloud = (hdw_cloud){.surface = surface, .count = count, .sets = sets};
  HDW_NEW(pool, cloud->patches, count);
  HDW_NEW(pool, cloud->offsets, count + 1);
  for (int slot = 0; slot < count; slot++) {
    cloud->patches[slot] = patches[slot];
    cloud->offsets[slot + 1] = cloud->offsets[slot] + hdw_padded(hdw_patch_size(hdw_cloud_patch(cloud, slot)));
  }
  cloud->stride = cloud->offsets[count] | HDW_PADDING; /* an odd number of cache lines spreads the rows over the sets */
  HDW_NEW(pool, cloud->positions, 3 * cloud->stride);
  HDW_NEW(pool, cloud->weights, cloud->stride);
  HDW_NEW(pool, cloud->strengths, (size_t)sets * 2 * surface->dimension * cloud->stride + HDW_PADDING);
#pragma omp parallel for schedule(static)
  for (int slot = 0; slot < count; slot++) place_patch(cloud, slot);
  return HDWGF_OK;
}

void hdw_cloud_set(hdw_cloud *cloud, int set, int slot, const double complex *density) {
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  const double *weights = cloud->weights + cloud->offsets[slot];
  for (int i = 0; i < d; i++) {
    double *real = cloud->strengths + ((size_t)set * d + i) * 2 * cloud->stride + cloud->offsets[slot];
    for (int j = 0; j < size; j++) {
      real[j] = weights[j] * creal(density[i * size + j]);
      real[cloud->stride + j] = weights[j] * cimag(density[i * size + j]);
    }
  }
}

void hdw_cloud_pairs(const hdw_cloud *cloud, const hdw_physics *physics, hdw_kernel_part part, const double x[3],
                     size_t first, size_t end, hdw_pairs *pairs) {
  const hdw_kernel *kernel = physics->kernel;
  const int count = end - first < HDW_BATCH ? (int)(end - first) : HDW_BATCH;
  kernel->separate(cloud->surface->dimension, x, hdw_cloud_positions(cloud, first), count, pairs);
  kernel->radial(&physics->radial, part, pairs);
}

void hdw_cloud_sum_trace(const hdw_cloud *cloud, const hdw_physics *physics, hdw_kernel_part part, const hdw_node *node,
                         const hdw_trace *trace, size_t first, size_t end, hdw_results results, int stride) {
  hdw_pairs pairs;
  hdw_trace traces[HDW_HALVES];
  double complex values[HDW_HALVES][3] = {0};
  const int count = hdw_split_trace(trace, results, traces);
  for (; first < end; first += HDW_BATCH) {
    hdw_cloud_pairs(cloud, physics, part, node->position, first, end, &pairs);
    for (int k = 0; k < count; k++)
      physics->kernel->sum_trace(physics->radial.medium, &pairs, &traces[k], node->normal,
                                 hdw_cloud_strengths(cloud, 0, first), values[k]);
  }
  for (int k = 0; k < count; k++)
    for (int i = 0; i < cloud->surface->dimension && i < 3; i++) results.of[k][i * stride] += values[k][i];
}
