/* Makes the weights of the near blocks. */
#include "operators/near.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

static int source_size(const hdw_near *near, const hdw_near_block *block) {
  return hdw_patch_size(&near->layout->surface->patches[block->source]);
}

/* Adds sign times the kernel between the node and the points of the patch in this slot. */
static void add_point_rule(const hdw_physics *physics, const hdw_cloud *cloud, int slot, hdw_kernel_part part,
                           double sign, const hdw_node *node, const hdw_trace *trace, double complex *row) {
  const int d = cloud->surface->dimension, size = hdw_patch_size(hdw_cloud_patch(cloud, slot));
  _Alignas(64) hdw_entries entries[9];
  hdw_pairs pairs;
  for (int first = 0; first < size; first += HDW_BATCH) {
    hdw_cloud_pairs(cloud, physics, part, node->position, cloud->offsets[slot] + first, cloud->offsets[slot + 1],
                    &pairs);
    physics->kernel->trace_entries(physics->radial.medium, &pairs, trace, node->normal, entries);
    for (int e = 0; e < d * d; e++)
      for (int j = 0; j < pairs.count && first + j < size; j++)
        row[e * size + first + j] += sign * CMPLX(entries[e][0][j], entries[e][1][j]);
  }
}

typedef struct {
  const hdw_near *near;
  const hdw_cloud *cloud;
  const hdw_near_block *block;
  const hdw_patch *target, *source;
  int slot, size, length; /* the source's slot and nodes, and the weights of one row */
  hdw_integrator *integrator;
} block_work;

/* The integrals for the target at these parameters, whose position and normal are given. */
static const double complex *integrate_at(const block_work *w, const double parameter[2], const double position[3],
                                          const double normal[3]) {
  hdw_foot foot = {.parameter = {parameter[0], parameter[1]}};
  if (w->source == w->target)
    foot.frame = hdw_patch_frame(w->source, parameter);
  else
    foot = hdw_patch_foot(w->source, position);
  return hdw_integrate_trace(w->integrator, w->near->physics, w->source, &foot, &w->near->traces[w->block->target],
                             normal);
}

static const hdw_node *target_node(const block_work *w, int node) {
  return &w->near->layout->nodes[hdw_own_node(w->near->layout, w->block->target) + node];
}

/* Turns a row of integrals, or of zeros for a target that is not singular, into weights, and stores it. */
static void finish_row(const block_work *w, int index, double complex *row) {
  const hdw_near *near = w->near;
  const hdw_physics *physics = hdw_near_physics(near, w->block);
  const int node = w->block->rows[index];
  const double *weights = w->cloud->weights + w->cloud->offsets[w->slot];
  for (int first = 0; first < w->length; first += w->size)
    for (int j = 0; j < w->size; j++) row[first + j] *= 1 / weights[j];
  const hdw_kernel_part part = w->block->closeness[node] != HDW_SINGULAR ? HDW_SHORT_RANGE
                               : physics->radial.cutoff > 0              ? HDW_MINUS_SMOOTHED
                                                                         : HDW_WHOLE_KERNEL;
  add_point_rule(physics, w->cloud, w->slot, part, part == HDW_WHOLE_KERNEL ? -1 : 1, target_node(w, node),
                 &near->traces[w->block->target], row);
  const size_t first = (size_t)index * w->length;
  if (!near->is_single) memcpy((double complex *)w->block->weights + first, row, (size_t)w->length * sizeof *row);
  for (int i = 0; near->is_single && i < w->length; i++)
    ((float complex *)w->block->weights)[first + i] = (float complex)row[i];
}

static void collocate(const block_work *w, double complex *row) {
  for (int index = 0; index < w->block->row_count; index++) {
    const int node = w->block->rows[index];
    double parameter[2];
    hdw_node_parameter(w->target, node, parameter);
    if (w->block->closeness[node] == HDW_SINGULAR)
      memcpy(row, integrate_at(w, parameter, target_node(w, node)->position, target_node(w, node)->normal),
             (size_t)w->length * sizeof *row);
    else
      memset(row, 0, (size_t)w->length * sizeof *row);
    finish_row(w, index, row);
  }
}

/* Collocation leaves a net force at a rim, where the density is unbounded. Projecting the equation across the rim, with
 * a rule graded like s^3 at both ends, removes it and so squares the error. */
static void project_across_rim(const block_work *w, double complex *rows) {
  const int order = hdw_patch_order(w->target), lines = hdw_patch_size(w->target) / order;
  const hdw_nodes *gauss = hdw_nodes_of(HDW_GAUSS_NODES, 5 * order / 2 + 2);
  /* Closer to an edge than this, rounding would put the target on the neighbour. */
  const double last =
      1 - fmin(1e-3, 3e-14 * (hdw_norm(w->target->center) + hdw_patch_radius(w->target)) / w->target->half_length[0]);
  for (int line = 0; line < lines; line++) {
    memset(rows, 0, (size_t)order * w->length * sizeof *rows);
    for (int q = 0; q < gauss->count; q++) {
      const double s = (1 + gauss->points[q]) / 2,
                   t[2] = {hdw_clamp(2 * s * s * s * (10 - s * (15 - 6 * s)) - 1, -last, last),
                           lines > 1 ? w->target->nodes->points[line] : 0};
      const hdw_frame frame = hdw_patch_frame(w->target, t);
      const double complex *integrals = integrate_at(w, t, frame.position, frame.normal);
      double basis[HDW_MAX_ORDER];
      hdw_lagrange(w->target->nodes, t[0], basis);
      for (int a = 0; a < order; a++)
        cblas_daxpy(2 * w->length,
                    basis[a] * 30 * pow(s * (1 - s), 2) * gauss->weights[q] / w->target->nodes->weights[a],
                    (const double *)integrals, 1, (double *)(rows + a * w->length), 1);
    }
    for (int a = 0; a < order; a++) finish_row(w, a * lines + line, rows + a * w->length);
  }
}

static size_t block_bytes(const hdw_near *near, const hdw_near_block *block) {
  const size_t d = (size_t)near->layout->surface->dimension;
  return block->row_count * d * d * source_size(near, block) *
         (near->is_single ? sizeof(float complex) : sizeof(double complex));
}

/* One allocation, so that each block's pages are first touched by the thread that makes it. */
static hdwgf_status allocate_blocks(hdw_pool *pool, hdw_near *near) {
  size_t bytes = 0, row_count = 0;
  for (const hdw_near_block *block = near->blocks; block < near->blocks + near->block_count; block++) {
    bytes += block_bytes(near, block);
    row_count += (size_t)block->row_count;
  }
  char *weights;
  uint16_t *rows;
  HDW_NEW(pool, weights, bytes);
  HDW_NEW(pool, rows, row_count);
  for (hdw_near_block *block = near->blocks; block < near->blocks + near->block_count; block++) {
    block->rows = rows;
    block->weights = weights;
    weights += block_bytes(near, block);
    for (int node = 0; rows < block->rows + block->row_count; node++)
      if (hdw_near_stores(block, node)) *rows++ = (uint16_t)node;
  }
  HDW_NEW(pool, near->scratch, omp_get_max_threads());
  for (int thread = 0; thread < omp_get_max_threads(); thread++)
    HDW_NEW(pool, near->scratch[thread], 2 * HDW_NEAR_COLUMNS * 3 * HDW_MAX_PATCH_NODES);
  return HDWGF_OK;
}

static void compute_block(const hdw_near *near, const hdw_cloud *cloud, int slot, const hdw_near_block *block,
                          hdw_integrator *integrator) {
  const int d = cloud->surface->dimension, size = source_size(near, block);
  const block_work w = {
      near, cloud,        block,     hdw_own_patch(near->layout, block->target), hdw_cloud_patch(cloud, slot), slot,
      size, d * d * size, integrator};
  const bool projects = w.target->at_rim && block->closeness[0] == HDW_SINGULAR;
  (projects ? project_across_rim : collocate)(&w, near->scratch[omp_get_thread_num()]);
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
