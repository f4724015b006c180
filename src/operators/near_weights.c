/* Makes and applies the weights of the near blocks. */
#include "operators/near.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

static int source_size(const hdw_near *near, const hdw_near_block *block) {
  return hdw_patch_size(&near->layout->surface->patches[block->source]);
}

/* Adds sign times the kernel between the node and the points of the patch in this slot. */
static void add_point_rule(const hdw_near *near, const hdw_cloud *cloud, int slot, hdw_kernel_part part, double sign,
                           const hdw_node *node, const hdw_trace *trace, double complex *row) {
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  _Alignas(64) hdw_entries entries[9];
  hdw_pairs pairs;
  for (int first = 0; first < size; first += HDW_BATCH) {
    hdw_cloud_pairs(cloud, near->physics, part, node->position, cloud->offsets[slot] + first, cloud->offsets[slot + 1], &pairs);
    near->physics->kernel->trace_entries(near->physics->radial.medium, &pairs, trace, node->normal, entries);
    for (int e = 0; e < d * d; e++)
      for (int j = 0; j < pairs.count && first + j < size; j++)
        row[e * size + first + j] += sign * CMPLX(entries[e][0][j], entries[e][1][j]);
  }
}

static void compute_row(const hdw_near *near, const hdw_cloud *cloud, int slot, const hdw_near_block *block, int index,
                        hdw_integrator *integrator, double complex *row) {
  const hdw_layout *layout = near->layout;
  const hdw_patch *source = hdw_cloud_patch(cloud, slot);
  const hdw_node *node = &layout->nodes[hdw_own_node(layout, block->target) + index];
  const hdw_trace *trace = &near->traces[block->target];
  const int size = hdw_patch_size(source), entries = source->dimension * source->dimension;
  if (block->closeness[index] == HDW_SINGULAR) {
    const bool is_self = block->source == layout->first + block->target;
    const hdw_foot foot = is_self ? hdw_foot_at_node(source, index) : hdw_patch_foot(source, node->position);
    const double complex *integrals =
        hdw_integrate(integrator, near->physics, source, &foot, (hdw_observable){trace, node->normal});
    for (int j = 0; j < size; j++) {
      const double inverse_weight = 1 / cloud->weights[cloud->offsets[slot] + j];
      for (int e = 0; e < entries; e++) row[e * size + j] = inverse_weight * integrals[e * size + j];
    }
    const bool has_grid = near->neighbours.cutoff > 0;
    add_point_rule(near, cloud, slot, has_grid ? HDW_MINUS_SMOOTHED : HDW_WHOLE_KERNEL, has_grid ? 1 : -1, node, trace, row);
  } else {
    memset(row, 0, (size_t)entries * size * sizeof *row);
    add_point_rule(near, cloud, slot, HDW_SHORT_RANGE, 1, node, trace, row);
  }
}

static hdwgf_status allocate_blocks(hdw_pool *pool, hdw_near *near) {
  const int d = near->layout->surface->dimension;
  for (hdw_near_block *block = near->blocks; block < near->blocks + near->block_count; block++) {
    if (block->row_count == 0) continue;
    HDW_NEW(pool, block->rows, block->row_count);
    for (int node = 0, row = 0; row < block->row_count; node++)
      if (hdw_near_stores(block, node)) block->rows[row++] = (uint16_t)node;
    block->weights = hdw_allocate(pool, (size_t)block->row_count * d * d * source_size(near, block),
                                  near->is_single ? sizeof(float complex) : sizeof(double complex));
    if (!block->weights) return HDWGF_FAILED;
  }
  HDW_NEW(pool, near->scratch, omp_get_max_threads());
  for (int thread = 0; thread < omp_get_max_threads(); thread++)
    HDW_NEW(pool, near->scratch[thread], 2 * HDW_NEAR_COLUMNS * 3 * HDW_MAX_PATCH_NODES);
  return HDWGF_OK;
}

static void compute_block(const hdw_near *near, const hdw_cloud *cloud, int slot, const hdw_near_block *block,
                          hdw_integrator *integrator) {
  const size_t length = (size_t)cloud->surface->dimension * cloud->surface->dimension * source_size(near, block);
  for (int r = 0; r < block->row_count; r++) {
    double complex *row = near->is_single ? near->scratch[omp_get_thread_num()] : (double complex *)block->weights + r * length;
    compute_row(near, cloud, slot, block, block->rows[r], integrator, row);
    for (size_t i = 0; near->is_single && i < length; i++) ((float complex *)block->weights)[r * length + i] = (float complex)row[i];
  }
}

hdwgf_status hdw_near_compute(hdw_pool *pool, hdw_near *near, const hdw_cloud *cloud, const int *slots) {
  HDW_TRY(allocate_blocks(pool, near));
  hdw_pool scratch = {0};
  hdw_integrator **integrators;
  const hdwgf_status status = hdw_integrators_create(&scratch, &integrators);
  if (status == HDWGF_OK) {
#pragma omp parallel for schedule(dynamic)
    for (int b = 0; b < near->block_count; b++)
      compute_block(near, cloud, slots[near->blocks[b].source], &near->blocks[b], integrators[omp_get_thread_num()]);
  }
  hdw_pool_free(&scratch);
  return status;
}

/* Column `column` of the matrix that the weights multiply. */
static void gather(const hdw_near *near, const hdw_cloud *cloud, int slot, int column, void *columns) {
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  for (int i = 0; i < d; i++) {
    const double *real = cloud->strengths + 2 * i * cloud->stride + cloud->offsets[slot], *imaginary = real + cloud->stride;
    const int first = (column * d + i) * size;
    if (near->is_single)
      for (int j = 0; j < size; j++) ((float complex *)columns)[first + j] = CMPLXF(real[j], imaginary[j]);
    else
      for (int j = 0; j < size; j++) ((double complex *)columns)[first + j] = CMPLX(real[j], imaginary[j]);
  }
}

/* products[column][row] = weights[row][:] . columns[column][:] */
static void multiply(bool is_single, int rows, int length, int count, const void *weights, const void *columns, void *products) {
  const float complex single[2] = {1, 0};
  const double complex wide[2] = {1, 0};
  const void *one = is_single ? (const void *)single : wide, *zero = is_single ? (const void *)(single + 1) : wide + 1;
  if (count > 1) {
    (is_single ? cblas_cgemm : cblas_zgemm)(CblasRowMajor, CblasNoTrans, CblasTrans, count, rows, length, one, columns,
                                            length, weights, length, zero, products, rows);
    return;
  }
  memset(products, 0, (size_t)rows * sizeof(double complex)); /* some BLAS scale what is there, and keep a NaN */
  (is_single ? cblas_cgemv : cblas_zgemv)(CblasRowMajor, CblasNoTrans, rows, length, one, weights, length, columns, 1, one,
                                          products, 1);
}

static void apply_stored(const hdw_near *near, const hdw_cloud *cloud, const int *slots, const hdw_near_pair *pairs,
                         int count, double complex *result) {
  const hdw_near_block *block = &near->blocks[pairs->block];
  const int d = cloud->surface->dimension, rows = d * block->row_count;
  const int size = hdw_patch_size(hdw_own_patch(near->layout, pairs->target));
  double complex *columns = near->scratch[omp_get_thread_num()];
  double complex *products = columns + HDW_NEAR_COLUMNS * 3 * HDW_MAX_PATCH_NODES;
  for (int c = 0; c < count; c++) gather(near, cloud, slots[pairs[c].source], c, columns);
  multiply(near->is_single, rows, d * source_size(near, block), count, block->weights, columns, products);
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
    hdw_cloud_sum_trace(cloud, near->physics, HDW_SHORT_RANGE, &near->layout->nodes[first + node],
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
      for (int c = 0; c < count && near->neighbours.cutoff > 0; c++)
        apply_unstored(near, cloud, slots[pair[c].source], &pair[c], result);
    }
  }
}
