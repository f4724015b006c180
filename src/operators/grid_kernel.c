/* The spectrum of the smoothed G_s and G_s - G_p on the padded grid. Both are even, so an octant is sampled and each
 * axis takes a cosine transform. */
#include "operators/grid_parts.h"

#include "model/window.h"

#include <omp.h>
#include <string.h>

/* The padded grid is periodic, and its derivatives are taken in frequency, so the kernel must be smooth across the
 * middle of the period. There the image at distance j fades into that at the period minus j. */
typedef struct {
  int count;
  int distance[2];
  double weight[2];
} images;

typedef struct {
  hdw_grid *grid;
  const hdw_radial *radial;
  hdw_pool pool;
  int half[3];
  images *images[3];
  double *deconvolution[3];
  fftw_plan plans[3];
  double complex **lines; /* for each thread: two of the longest period */
  hdw_range rows;         /* of the octant: y * half[z] + z */
  hdw_exchange transpose;
} tabulation;

static images images_at(const hdw_grid *grid, int axis, int j) {
  const int period = grid->padded[axis], blend = grid->settings.blend;
  const double mirrored = period == 1 ? 0 : hdw_kaiser_step(0.9 * blend, 0.5 + (0.5 * period - j) / (blend + 1));
  return (images){mirrored > 0 ? 2 : 1, {j, period - j}, {1 - mirrored, mirrored}};
}

static hdwgf_status prepare(tabulation *t, int64_t **counts) {
  hdw_grid *grid = t->grid;
  int longest = 0;
  for (int axis = 0; axis < 3; axis++) longest = grid->padded[axis] > longest ? grid->padded[axis] : longest;
  HDW_NEW(&t->pool, t->lines, omp_get_max_threads());
  for (int thread = 0; thread < omp_get_max_threads(); thread++) HDW_NEW(&t->pool, t->lines[thread], 4 * longest);
  for (int axis = 0; axis < 3; axis++) {
    const int period = grid->padded[axis];
    t->half[axis] = hdw_half_spectrum(grid, axis);
    HDW_NEW(&t->pool, t->images[axis], t->half[axis]);
    HDW_NEW(&t->pool, t->deconvolution[axis], t->half[axis]);
    for (int j = 0; j < t->half[axis]; j++) {
      t->images[axis][j] = images_at(grid, axis, j);
      t->deconvolution[axis][j] =
          period == 1 ? 1 : pow(hdw_stencil_transform(&grid->settings, 2 * M_PI * j / period), -2) / period;
    }
    t->plans[axis] = fftw_plan_many_dft(1, &period, 2, t->lines[0], NULL, 1, period, t->lines[0] + 2 * period, NULL, 1,
                                        period, FFTW_FORWARD, FFTW_ESTIMATE);
  }
  const int ranks = hdw_ranks(grid->comm);
  t->rows = hdw_share((int64_t)t->half[HDW_Y] * t->half[HDW_Z], hdw_rank(grid->comm), ranks);
  HDW_NEW(&t->pool, *counts, ranks);
  for (int r = 0; r < ranks; r++) (*counts)[r] = t->rows.count * hdw_share(t->half[HDW_X], r, ranks).count;
  return HDWGF_OK;
}

/* The thread's line holds the first half of two even functions, a period apart. Gives their spectra, laid out alike. */
static const double complex *cosine_transform(const tabulation *t, int axis, double complex *line) {
  const int period = t->grid->padded[axis];
  for (int f = 0; f < 2; f++)
    for (int j = t->half[axis]; j < period; j++) line[f * period + j] = line[f * period + period - j];
  double complex *spectra = line + 2 * period;
  fftw_execute_dft(t->plans[axis], line, spectra);
  for (int f = 0; f < 2; f++)
    for (int j = 0; j < t->half[axis]; j++) spectra[f * period + j] *= t->deconvolution[axis][j];
  return spectra;
}

static void sample(const tabulation *t, const images *x, const images *y, const images *z, double complex *s,
                   double complex *h) {
  *s = *h = 0;
  for (int a = 0; a < x->count; a++)
    for (int b = 0; b < y->count; b++)
      for (int c = 0; c < z->count; c++) {
        const double cells[3] = {x->distance[a], y->distance[b], z->distance[c]};
        const double weight = x->weight[a] * y->weight[b] * z->weight[c];
        double complex green[2];
        hdw_radial_smooth_green(t->radial, t->grid->settings.spacing * hdw_norm(cells), green);
        *s += weight * green[0];
        *h += weight * (green[0] - green[1]);
      }
}

static void transform_row(const tabulation *t, int64_t own_row) {
  const int64_t row = t->rows.first + own_row;
  const int period = t->grid->padded[HDW_X];
  double complex *line = t->lines[omp_get_thread_num()];
  for (int x = 0; x < t->half[HDW_X]; x++)
    sample(t, &t->images[HDW_X][x], &t->images[HDW_Y][row / t->half[HDW_Z]], &t->images[HDW_Z][row % t->half[HDW_Z]],
           &line[x], &line[period + x]);
  const double complex *spectra = cosine_transform(t, HDW_X, line);
  for (int r = 0; r < t->transpose.ranks; r++) {
    const hdw_range planes = hdw_share(t->half[HDW_X], r, t->transpose.ranks);
    double complex *packed = (double complex *)t->transpose.sent[r];
    for (int64_t p = 0; p < planes.count; p++)
      for (int f = 0; f < 2; f++)
        packed[2 * (p * t->rows.count + own_row) + f] = spectra[f * period + planes.first + p];
  }
}

/* Along one axis of a plane [y][2][z]; `step` is the distance between its points. */
static void transform_in_plane(const tabulation *t, int axis, double complex *start, int64_t step) {
  const int period = t->grid->padded[axis];
  double complex *line = t->lines[omp_get_thread_num()];
  for (int f = 0; f < 2; f++)
    for (int j = 0; j < t->half[axis]; j++) line[f * period + j] = start[f * t->half[HDW_Z] + j * step];
  const double complex *spectra = cosine_transform(t, axis, line);
  for (int f = 0; f < 2; f++)
    for (int j = 0; j < t->half[axis]; j++) start[f * t->half[HDW_Z] + j * step] = spectra[f * period + j];
}

static void transform_plane(const tabulation *t, int64_t own_plane) {
  const int64_t depth = t->half[HDW_Z], rows = t->half[HDW_Y] * depth;
  double complex *plane = t->grid->kernel + 2 * rows * own_plane;
  for (int r = 0; r < t->transpose.ranks; r++) {
    const hdw_range theirs = hdw_share(rows, r, t->transpose.ranks);
    const double complex *packed = (const double complex *)t->transpose.arrived[r];
    for (int64_t i = 0, row = theirs.first; i < theirs.count; i++, row++)
      for (int f = 0; f < 2; f++)
        plane[(row / depth * 2 + f) * depth + row % depth] = packed[2 * (own_plane * theirs.count + i) + f];
  }
  for (int y = 0; y < t->half[HDW_Y]; y++) transform_in_plane(t, HDW_Z, plane + 2 * depth * y, 1);
  for (int z = 0; z < depth; z++) transform_in_plane(t, HDW_Y, plane + z, 2 * depth);
}

static hdwgf_status allocate_table(hdw_grid *grid) {
  HDW_NEW(&grid->pool, grid->kernel,
          2 * grid->planes.count * hdw_half_spectrum(grid, HDW_Y) * hdw_half_spectrum(grid, HDW_Z));
  return HDWGF_OK;
}

static hdwgf_status tabulate(tabulation *t) {
  hdw_grid *grid = t->grid;
  int64_t *counts = NULL;
  HDW_TRY_ALL(grid->comm, prepare(t, &counts));
  HDW_TRY_ALL(grid->comm, allocate_table(grid));
  HDW_TRY(hdw_exchange_create(&t->pool, grid->comm, counts, 2 * sizeof(double complex), &t->transpose));
#pragma omp parallel for schedule(dynamic, 16)
  for (int64_t row = 0; row < t->rows.count; row++) transform_row(t, row);
  hdw_exchange_run(&t->transpose, HDW_FORWARDS);
#pragma omp parallel for schedule(static)
  for (int64_t plane = 0; plane < grid->planes.count; plane++) transform_plane(t, plane);
  return HDWGF_OK;
}

hdwgf_status hdw_grid_tabulate_kernel(hdw_grid *grid, const hdw_radial *radial) {
  tabulation t = {.grid = grid, .radial = radial};
  const hdwgf_status status = tabulate(&t);
  for (int axis = 0; axis < 3; axis++) fftw_destroy_plan(t.plans[axis]);
  hdw_pool_free(&t.pool);
  return status;
}
