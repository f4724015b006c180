#include "quadrature/integrator.h"

#include "kernels/wide.h"

#include <cblas.h>
#include <omp.h>
#include <string.h>

enum { MAX_PARTS = 2 * 3 * HDW_JET_OUTPUTS, GROUP = 6, LINES_AT_ONCE = 48 };

struct hdw_integrator {
  hdw_pairs pairs;
  _Alignas(64) hdw_entries entries[MAX_PARTS / 2];
  _Alignas(64) double basis[HDW_BATCH][HDW_MAX_ORDER]; /* L_n(point) times the point's weight */
  /* The patch's series as [across][coordinate][along], and the foot's line of it. */
  _Alignas(64) double series[HDW_MAX_TERMS][3][HDW_MAX_TERMS], foot_line[3][HDW_MAX_TERMS];
  double foot_along[HDW_MAX_TERMS], foot_across[HDW_MAX_TERMS]; /* T_n at the foot */
  _Alignas(
      64) double moments[(LINES_AT_ONCE + HDW_BATCH / HDW_PADDING) * MAX_PARTS * HDW_MAX_ORDER]; /* [line][part][n] */
  double across_basis[LINES_AT_ONCE + HDW_BATCH / HDW_PADDING][HDW_MAX_ORDER];
  double sums[HDW_MAX_ORDER * MAX_PARTS * HDW_MAX_ORDER]; /* [across][part][along] */
  double complex integrals[MAX_PARTS / 2 * HDW_MAX_PATCH_NODES];
  hdw_rule rule;
};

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

/* The state of one integral while it runs over the lines of one axis. */
typedef struct {
  hdw_integrator *work;
  const hdw_patch *patch;
  const hdw_foot *foot;
  int axis, across_terms, parts, width; /* `parts` real outputs, padded to GROUP; `width` is the padded order */
} sweep;

static void load_series(const sweep *s) {
  hdw_integrator *w = s->work;
  const int terms = s->patch->terms, inner = s->across_terms;
  hdw_chebyshev(terms, s->foot->parameter[s->axis], w->foot_along, NULL);
  hdw_chebyshev(inner, s->foot->parameter[1 - s->axis], w->foot_across, NULL);
  memset(w->foot_line, 0, sizeof w->foot_line);
  for (int m = 0; m < inner; m++)
    for (int i = 0; i < 3; i++)
      for (int n = 0; n < hdw_padded(terms); n++) {
        const int index = i * terms * inner + (s->axis ? m * inner + n : n * inner + m);
        w->series[m][i][n] = n < terms ? s->patch->coefficients[index] : 0;
        w->foot_line[i][n] += w->foot_across[m] * w->series[m][i][n];
      }
}

/* A line's series, that of its derivative across, and the offset of the target from where it passes the foot. */
typedef struct {
  double value[3][HDW_MAX_TERMS], slope[3][HDW_MAX_TERMS], offset[3];
} line_series;

/* D_n = T_n(t + delta) - T_n(t) obeys D_(n+1) = 2 (t + delta) D_n + 2 delta T_n(t) - D_(n-1), free of cancellation. */
HDW_INLINE void cut_line(const sweep *s, double delta, line_series *line) {
  const hdw_integrator *w = s->work;
  const double twice = 2 * (s->foot->parameter[1 - s->axis] + delta);
  hdw_wide shift[3] = {0};
  for (int n = 0; n < s->patch->terms; n += 8) {
    hdw_wide change[3] = {0}, slope[3] = {0};
    double d = delta, previous_d = 0, derivative = 1, previous_derivative = 0;
    for (int m = 1; m < s->across_terms; m++) {
      HDW_UNROLLED for (int i = 0; i < 3; i++) {
        change[i] += d * HDW_WIDE_AT(&w->series[m][i][n]);
        slope[i] += derivative * HDW_WIDE_AT(&w->series[m][i][n]);
      }
      const double next_d = twice * d + (2 * delta * w->foot_across[m] - previous_d);
      const double next_derivative = twice * derivative + (2 * (w->foot_across[m] + d) - previous_derivative);
      previous_d = d;
      previous_derivative = derivative;
      d = next_d;
      derivative = next_derivative;
    }
    HDW_UNROLLED for (int i = 0; i < 3; i++) {
      HDW_WIDE_AT(&line->value[i][n]) = change[i] + HDW_WIDE_AT(&w->foot_line[i][n]);
      HDW_WIDE_AT(&line->slope[i][n]) = slope[i];
      shift[i] += change[i] * HDW_WIDE_AT(&w->foot_along[n]);
    }
  }
  for (int i = 0; i < 3; i++) {
    const hdw_wide v = shift[i];
    line->offset[i] = s->foot->offset[i] - (((v[0] + v[1]) + (v[2] + v[3])) + ((v[4] + v[5]) + (v[6] + v[7])));
  }
  if (s->patch->dimension == 2) line->slope[2][0] = 1;
}

/* Stores R for eight points at `slot` of the batch, and multiplies their weights by the Jacobian. */
HDW_INLINE void place_points(const sweep *s, const line_series *line, const double *along, int slot, double *weights) {
  hdw_integrator *w = s->work;
  const hdw_wide delta = HDW_WIDE_AT(along), twice = 2 * (s->foot->parameter[s->axis] + delta), zero = {0};
  hdw_wide R[3], tangent[3] = {0}, across[3], d = delta, previous_d = zero, slope = zero + 1, previous_slope = zero;
  HDW_UNROLLED for (int i = 0; i < 3; i++) {
    R[i] = zero + line->offset[i];
    across[i] = zero + line->slope[i][0];
  }
  for (int n = 1; n < s->patch->terms; n++) {
    const hdw_wide value = d + w->foot_along[n];
    HDW_UNROLLED for (int i = 0; i < 3; i++) {
      R[i] -= line->value[i][n] * d;
      tangent[i] += line->value[i][n] * slope;
      across[i] += line->slope[i][n] * value;
    }
    const hdw_wide next_d = twice * d + (2 * w->foot_along[n] * delta - previous_d);
    const hdw_wide next_slope = twice * slope + (2 * value - previous_slope);
    previous_d = d;
    previous_slope = slope;
    d = next_d;
    slope = next_slope;
  }
  hdw_wide area = zero;
  HDW_UNROLLED for (int i = 0; i < 3; i++) {
    const hdw_wide normal = tangent[(i + 1) % 3] * across[(i + 2) % 3] - tangent[(i + 2) % 3] * across[(i + 1) % 3];
    area += normal * normal;
    HDW_WIDE_AT(&w->pairs.separation[i][slot]) = R[i];
  }
#pragma omp simd simdlen(8)
  for (int j = 0; j < 8; j++) weights[j] *= sqrt(area[j]);
}

HDW_INLINE void fill_basis(const sweep *s, const double *along, const double *weights, int slot) {
  const hdw_nodes *nodes = s->patch->nodes;
  const hdw_wide t = s->foot->parameter[s->axis] + HDW_WIDE_AT(along), zero = {0};
  hdw_wide values[HDW_MAX_ORDER], before = HDW_WIDE_AT(weights), after = zero + 1;
  for (int n = 0; n < nodes->count; n++) {
    values[n] = before * nodes->barycentric[n];
    before *= t - nodes->points[n];
  }
  for (int n = nodes->count - 1; n >= 0; n--) {
    values[n] *= after;
    after *= t - nodes->points[n];
  }
  for (int n = 0; n < nodes->count; n++) {
    HDW_UNROLLED for (int j = 0; j < 8; j++) s->work->basis[slot + j][n] = values[n][j];
  }
}

HDW_WIDE static void place_line(const sweep *s, const hdw_line *line, int slot) {
  hdw_rule *rule = &s->work->rule;
  line_series series;
  cut_line(s, line->across, &series);
  for (int j = 0; j < line->count; j += 8) {
    place_points(s, &series, rule->along + line->first + j, slot + j, rule->weights + line->first + j);
    fill_basis(s, rule->along + line->first + j, rule->weights + line->first + j, slot + j);
  }
}

HDW_INLINE void moments_of_width(int blocks, const sweep *s, int slot, int count, double *moments) {
  const double(*parts)[HDW_BATCH] = (const double(*)[HDW_BATCH])s->work->entries;
  for (int part = 0; part < s->parts; part += GROUP) {
    hdw_wide sums[GROUP][3] = {0};
    for (int j = slot; j < slot + count; j++) {
      HDW_UNROLLED for (int g = 0; g < GROUP; g++) {
        HDW_UNROLLED for (int b = 0; b < blocks; b++) sums[g][b] +=
            parts[part + g][j] * HDW_WIDE_AT(&s->work->basis[j][8 * b]);
      }
    }
    HDW_UNROLLED for (int g = 0; g < GROUP; g++) {
      HDW_UNROLLED for (int b = 0; b < blocks; b++) HDW_WIDE_AT(moments + ((part + g) * blocks + b) * 8) = sums[g][b];
    }
  }
}

/* moments[part][n] is the line's sum of the kernel's part times L_n. */
HDW_WIDE static void line_moments(const sweep *s, int slot, int count, double *moments) {
  if (s->width == 8) moments_of_width(1, s, slot, count, moments);
  if (s->width == 16) moments_of_width(2, s, slot, count, moments);
  if (s->width == 24) moments_of_width(3, s, slot, count, moments);
}

/* Takes as many lines as fill one batch, stores their moments from row `row` on, and returns their number. */
static int integrate_batch(const sweep *s, const hdw_physics *physics, hdw_observable observable, const hdw_line *lines,
                           int available, int row) {
  hdw_integrator *w = s->work;
  int taken = 0, slot = 0;
  for (; taken < available && slot + lines[taken].count <= HDW_BATCH; slot += hdw_padded(lines[taken++].count))
    place_line(s, &lines[taken], slot);
  w->pairs.count = slot;
  physics->kernel->radial(&physics->radial, HDW_WHOLE_KERNEL, &w->pairs);
  if (observable.trace)
    physics->kernel->trace_entries(physics->radial.medium, &w->pairs, observable.trace, observable.normal, w->entries);
  else
    physics->kernel->jet_entries(physics->radial.medium, &w->pairs, w->entries);
  for (int l = 0; l < taken; l++) {
    line_moments(s, lines[l].first - lines[0].first, lines[l].count, w->moments + (row + l) * s->parts * s->width);
    w->across_basis[row + l][0] = 1;
    if (s->patch->dimension == 3)
      hdw_lagrange(s->patch->nodes, s->foot->parameter[1 - s->axis] + lines[l].across, w->across_basis[row + l]);
  }
  return taken;
}

static void integrate_lines(const sweep *s, const hdw_physics *physics, hdw_observable observable,
                            const hdw_line *lines, int count) {
  hdw_integrator *w = s->work;
  const int d = s->patch->dimension, order = hdw_patch_order(s->patch), across = d == 3 ? order : 1;
  const int columns = s->parts * s->width;
  load_series(s);
  for (int done = 0, rows = 0; done < count; done += rows) {
    for (rows = 0; rows < LINES_AT_ONCE && done + rows < count;)
      rows += integrate_batch(s, physics, observable, lines + done + rows, count - done - rows, rows);
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, across, columns, rows, 1, w->across_basis[0], HDW_MAX_ORDER,
                w->moments, columns, done > 0, w->sums, columns);
  }
  const int across_stride = s->axis ? order : 1, along_stride = s->axis ? 1 : across;
  for (int entry = 0; entry < hdw_output_count(d, observable) * d; entry++)
    for (int a = 0; a < across; a++) {
      const double *real = w->sums + a * columns + 2 * entry * s->width;
      double complex *integrals = w->integrals + entry * order * across + a * across_stride;
      for (int n = 0; n < order; n++) integrals[n * along_stride] += CMPLX(real[n], real[s->width + n]);
    }
}

double complex *hdw_integrate(hdw_integrator *integrator, const hdw_physics *physics, const hdw_patch *patch,
                              const hdw_foot *foot, hdw_observable observable) {
  const int d = patch->dimension, entries = hdw_output_count(d, observable) * d;
  hdw_rule *rule = &integrator->rule;
  (foot->distance == 0 ? hdw_singular_rule : hdw_near_rule)(&physics->rules, patch, foot, rule);
  memset(integrator->integrals, 0, (size_t)entries * hdw_patch_size(patch) * sizeof *integrator->integrals);
  sweep s = {integrator,
             patch,
             foot,
             .across_terms = d == 3 ? patch->terms : 1,
             .parts = (2 * entries + GROUP - 1) / GROUP * GROUP,
             .width = hdw_padded(hdw_patch_order(patch))};
  for (int first = 0, count = 0; first < rule->line_count; first += count) {
    s.axis = rule->lines[first].axis;
    for (count = 0; first + count < rule->line_count && rule->lines[first + count].axis == s.axis;) count++;
    integrate_lines(&s, physics, observable, rule->lines + first, count);
  }
  return integrator->integrals;
}
