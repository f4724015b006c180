/* Applies the near blocks. */
#include "operators/near.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

/* Column `column` of the matrix that the weights multiply. */
static void gather(const hdw_near *near, const hdw_cloud *cloud, int slot, int column, void *columns) {
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  for (int i = 0; i < d; i++) {
    const double *real = cloud->strengths + 2 * i * cloud->stride + cloud->offsets[slot],
                 *imaginary = real + cloud->stride;
    const int first = (column * d + i) * size;
    if (near->is_single)
      for (int j = 0; j < size; j++) ((float complex *)columns)[first + j] = CMPLXF(real[j], imaginary[j]);
    else
      for (int j = 0; j < size; j++) ((double complex *)columns)[first + j] = CMPLX(real[j], imaginary[j]);
  }
}

/* products[column][row] = weights[row][:] . columns[column][:] */
static void multiply(bool is_single, int rows, int length, int count, const void *weights, const void *columns,
                     void *products) {
  const float complex single[2] = {1, 0};
  const double complex wide[2] = {1, 0};
  const void *one = is_single ? (const void *)single : wide, *zero = is_single ? (const void *)(single + 1) : wide + 1;
  if (count > 1) {
    (is_single ? cblas_cgemm : cblas_zgemm)(CblasRowMajor, CblasNoTrans, CblasTrans, count, rows, length, one, columns,
                                            length, weights, length, zero, products, rows);
    return;
  }
  memset(products, 0, (size_t)rows * sizeof(double complex)); /* some BLAS scale what is there, and keep a NaN */
  (is_single ? cblas_cgemv : cblas_zgemv)(CblasRowMajor, CblasNoTrans, rows, length, one, weights, length, columns, 1,
                                          one, products, 1);
}

static void apply_stored(const hdw_near *near, const hdw_cloud *cloud, const int *slots, const hdw_near_pair *pairs,
                         int count, double complex *result) {
  const hdw_near_block *block = &near->blocks[pairs->block];
  const int d = cloud->surface->dimension, rows = d * block->row_count;
  const int size = hdw_patch_size(hdw_own_patch(near->layout, pairs->target));
  double complex *columns = near->scratch[omp_get_thread_num()];
  double complex *products = columns + HDW_NEAR_COLUMNS * 3 * HDW_MAX_PATCH_NODES;
  for (int c = 0; c < count; c++) gather(near, cloud, slots[pairs[c].source], c, columns);
  multiply(near->is_single, rows, d * hdw_patch_size(hdw_cloud_patch(cloud, slots[pairs->source])), count,
           block->weights, columns, products);
  for (int c = 0; c < count; c++) {
    double complex *target = result + d * hdw_own_node(near->layout, pairs[c].target);
    for (int r = 0, k = c * rows; r < block->row_count; r++)
      for (int i = 0; i < d; i++, k++)
        target[i * size + block->rows[r]] += near->is_single ? ((const float complex *)products)[k] : products[k];
  }
}

static void apply_unstored(const hdw_near *near, const hdw_cloud *cloud, int slot, const hdw_near_pair *pair,
                           double complex *result) {
  const hdw_near_block *block = &near->blocks[pair->block];
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_own_patch(near->layout, pair->target));
  const int64_t first = hdw_own_node(near->layout, pair->target);
  for (int node = 0; node < size; node++) {
    if (block->closeness[node] == HDW_FAR || hdw_near_stores(block, node)) continue;
    double complex value[3] = {0};
    hdw_cloud_sum_trace(cloud, hdw_near_physics(near, block), HDW_SHORT_RANGE, &near->layout->nodes[first + node],
                        &near->traces[pair->target], cloud->offsets[slot], cloud->offsets[slot + 1], value);
    for (int i = 0; i < d; i++) result[d * first + i * size + node] += value[i];
  }
}

void hdw_near_apply(const hdw_near *near, const hdw_cloud *cloud, const int *slots, double complex *result) {
#pragma omp parallel for schedule(dynamic)
  for (int task = 0; task < near->task_count; task++) {
    const hdw_near_pair *pair = near->pairs + near->task_starts[task], *end = near->pairs + near->task_starts[task + 1];
    for (int count = 0; pair < end; pair += count) {
      for (count = 1; count < HDW_NEAR_COLUMNS && pair + count < end && pair[count].block == pair->block;) count++;
      if (near->blocks[pair->block].row_count > 0) apply_stored(near, cloud, slots, pair, count, result);
      for (int c = 0; c < count && hdw_near_physics(near, &near->blocks[pair->block])->radial.cutoff > 0; c++)
        apply_unstored(near, cloud, slots[pair[c].source], &pair[c], result);
    }
  }
}
