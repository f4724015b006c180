#include "quadrature/sweep.h"

#include "kernels/wide.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

hdwgf_status hdw_physics_create(hdw_pool *pool, hdw_medium medium, double quadrature_accuracy, hdw_physics *physics) {
  HDW_TRY(hdw_kernel_choose(&physics->kernel));
  hdw_radial_init(&physics->radial, medium);
  return hdw_rule_maker_create(pool, quadrature_accuracy, &physics->rules);
}

hdwgf_status hdw_integrators_create(hdw_pool *pool, hdw_integrator ***integrators) {
  *integrators = hdw_allocate(pool, (size_t)omp_get_max_threads(), sizeof(hdw_integrator *));
  if (!*integrators) return HDWGF_FAILED;
  for (int thread = 0; thread < omp_get_max_threads(); thread++) HDW_NEW(pool, (*integrators)[thread], 1);
  return HDWGF_OK;
}

hdw_foot hdw_foot_at_node(const hdw_patch *patch, int node) {
  hdw_foot foot = {0};
  hdw_node_parameter(patch, node, foot.parameter);
  foot.frame = hdw_patch_frame(patch, foot.parameter);
  return foot;
}

/* The kernel's real parts go in groups that fill the registers. */
enum { GROUP = 6 };

static int padded_parts(int dimension) { return (2 * dimension * dimension + GROUP - 1) / GROUP * GROUP; }

HDW_INLINE void moments_of_width(int blocks, const hdw_sweep *s, int slot, int count, double *moments) {
  const double(*parts)[HDW_BATCH] = (const double(*)[HDW_BATCH])s->work->entries;
  for (int part = 0; part < padded_parts(s->patch->dimension); part += GROUP) {
    hdw_wide sums[GROUP][3] = {0};
    for (int j = slot; j < slot + count; j++) {
      const double *basis = s->work->basis_by_point[j];
      HDW_UNROLLED for (int g = 0; g < GROUP; g++) {
        HDW_UNROLLED for (int b = 0; b < blocks; b++) sums[g][b] += parts[part + g][j] * HDW_WIDE_AT(basis + 8 * b);
      }
    }
    HDW_UNROLLED for (int g = 0; g < GROUP; g++) {
      HDW_UNROLLED for (int b = 0; b < blocks; b++) HDW_WIDE_AT(moments + ((part + g) * blocks + b) * 8) = sums[g][b];
    }
  }
}

/* moments[line][part][n] is the line's sum of the kernel's part times L_n. */
HDW_WIDE static void batch_moments(const hdw_sweep *s, const hdw_line *lines, int count, double *moments) {
  hdw_integrator *w = s->work;
  const int order = hdw_patch_order(s->patch), width = hdw_padded(order);
  for (int slot = 0; slot < w->pairs.count; slot += 8)
    for (int n = 0; n < order; n++) {
      HDW_UNROLLED for (int j = slot; j < slot + 8; j++) w->basis_by_point[j][n] = w->basis[n][j];
    }
  for (int l = 0; l < count; l++, moments += padded_parts(s->patch->dimension) * width) {
    const int slot = lines[l].first - lines[0].first;
    if (width == 8) moments_of_width(1, s, slot, lines[l].count, moments);
    if (width == 16) moments_of_width(2, s, slot, lines[l].count, moments);
    if (width == 24) moments_of_width(3, s, slot, lines[l].count, moments);
  }
}

static void integrate_lines(const hdw_sweep *s, const hdw_trace *trace, const double normal[3], const hdw_line *lines,
                            int count) {
  hdw_integrator *w = s->work;
  const int d = s->patch->dimension, order = hdw_patch_order(s->patch), across = d == 3 ? order : 1;
  const int width = hdw_padded(order), columns = padded_parts(d) * width;
  for (int done = 0, rows = 0; done < count; done += rows) {
    for (rows = 0; rows < HDW_LINES_AT_ONCE && done + rows < count;) {
      const int taken = hdw_sweep_batch(s, lines + done + rows, count - done - rows, rows);
      s->physics->kernel->trace_entries(s->physics->radial.medium, &w->pairs, trace, normal, w->entries);
      batch_moments(s, lines + done + rows, taken, w->moments + rows * columns);
      rows += taken;
    }
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, across, columns, rows, 1, w->across_basis[0], HDW_MAX_ORDER,
                w->moments, columns, done > 0, w->sums, columns);
  }
  const int across_stride = s->axis ? order : 1, along_stride = s->axis ? 1 : across;
  for (int entry = 0; entry < d * d; entry++)
    for (int a = 0; a < across; a++) {
      const double *real = w->sums + a * columns + 2 * entry * width;
      double complex *integrals = w->integrals + entry * order * across + a * across_stride;
      for (int n = 0; n < order; n++) integrals[n * along_stride] += CMPLX(real[n], real[width + n]);
    }
}

const double complex *hdw_integrate_trace(hdw_integrator *integrator, const hdw_physics *physics,
                                          const hdw_patch *patch, const hdw_foot *foot, const hdw_trace *trace,
                                          const double normal[3]) {
  const int d = patch->dimension;
  hdw_rule *rule = &integrator->rule;
  if (foot->distance == 0)
    hdw_singular_rule(&physics->rules, patch, foot, rule);
  else /* lines along the nearer edge are fewer */
    hdw_near_rule(&physics->rules, patch, foot, d == 3 && fabs(foot->parameter[0]) >= fabs(foot->parameter[1]), rule);
  memset(integrator->integrals, 0, (size_t)d * d * hdw_patch_size(patch) * sizeof *integrator->integrals);
  for (int first = 0, count = 0; first < rule->line_count; first += count) {
    const hdw_sweep sweep = hdw_sweep_start(integrator, physics, patch, foot, rule->lines[first].axis);
    for (count = 0; first + count < rule->line_count && rule->lines[first + count].axis == sweep.axis;) count++;
    integrate_lines(&sweep, trace, normal, rule->lines + first, count);
  }
  return integrator->integrals;
}
