/* The transforms in x and y of one convolution, and the exchanges between them. */
#include "operators/grid_parts.h"

#include <omp.h>
#include <string.h>

/* At zero and at the Nyquist frequency -k_x is k_x again, and its plane is left unused. */
static bool plane_exists(const hdw_grid *grid, int64_t frequency, int is_negative) {
  return !is_negative || (frequency > 0 && 2 * frequency < grid->shape.padded[HDW_X]);
}

static hdwgf_status allocate_scratch(hdw_grid *grid, int64_t **counts) {
  const int *padded = grid->shape.padded, ranks = hdw_ranks(grid->comm);
  const size_t longest = HDW_ROWS_AT_ONCE * (size_t)padded[HDW_X] + padded[HDW_Y] + padded[HDW_Z];
  HDW_NEW(&grid->pool, grid->scratch, omp_get_max_threads());
  for (hdw_grid_scratch *scratch = grid->scratch; scratch < grid->scratch + omp_get_max_threads(); scratch++) {
    for (int i = 0; i < 2; i++) HDW_NEW(&grid->pool, scratch->lines[i], 3 * longest);
    HDW_NEW(&grid->pool, scratch->padded_line, 3 * padded[HDW_Z]);
    HDW_NEW(&grid->pool, scratch->plane, grid->shape.points[HDW_Z] * hdw_plane_stride(grid));
    HDW_NEW(&grid->pool, scratch->kernel_line, 8 * padded[HDW_Z]);
  }
  const int axis = hdw_has_plane_levels(grid->kind) ? HDW_Y : HDW_Z;
  HDW_NEW(&grid->pool, grid->frequencies, 2 * padded[axis]);
  for (int j = 0; j < 2 * padded[axis]; j++) grid->frequencies[j] = hdw_grid_frequency(grid, axis, j / 2);
  HDW_NEW(&grid->pool, *counts, ranks);
  for (int r = 0; r < ranks; r++)
    (*counts)[r] = 2 * grid->rows.count * hdw_share(hdw_half_spectrum(grid, HDW_X), r, ranks).count;
  return HDWGF_OK;
}

hdwgf_status hdw_grid_prepare_transforms(hdw_grid *grid) {
  int64_t *counts = NULL;
  HDW_TRY_ALL(grid->comm, allocate_scratch(grid, &counts));
  /* Measuring takes some tenths of a second, which only a large grid wins back. */
  const double own_points =
      2.0 * (double)grid->planes.count * grid->shape.padded[HDW_Y] * 2 * grid->shape.points[HDW_Z];
  const unsigned effort = own_points > 4e6 * omp_get_max_threads() ? FFTW_MEASURE : FFTW_ESTIMATE;
  double complex *in = grid->scratch->lines[0], *out = grid->scratch->lines[1];
  for (int axis = 0; axis < (hdw_has_plane_levels(grid->kind) ? 2 : 3); axis++) {
    const int n = grid->shape.padded[axis];
    grid->plans[axis].forward = fftw_plan_many_dft(1, &n, 3, in, NULL, 1, n, out, NULL, 1, n, FFTW_FORWARD, effort);
    grid->plans[axis].backward = fftw_plan_many_dft(1, &n, 3, in, NULL, 1, n, out, NULL, 1, n, FFTW_BACKWARD, effort);
  }
  return hdw_exchange_create(&grid->pool, grid->comm, counts, 3 * sizeof(double complex), &grid->transpose);
}

/* Copies `count` rows' spectra [row][3][k_x] to the transpose's buffers, or back. */
static void transpose_rows(const hdw_grid *grid, hdw_direction direction, int64_t first, int count,
                           double complex *spectra) {
  const int length = grid->shape.padded[HDW_X];
  for (int r = 0; r < grid->transpose.ranks; r++) {
    const hdw_range planes = hdw_share(hdw_half_spectrum(grid, HDW_X), r, grid->transpose.ranks);
    for (int64_t p = 0; p < 2 * planes.count; p++) {
      const int64_t frequency = planes.first + p / 2;
      if (!plane_exists(grid, frequency, p % 2 != 0)) continue;
      double complex *packed = (double complex *)grid->transpose.sent[r] + 3 * (p * grid->rows.count + first);
      double complex *column = spectra + (p % 2 ? length - frequency : frequency);
      if (direction == HDW_FORWARDS)
        for (int i = 0; i < 3 * count; i++) packed[i] = column[(size_t)i * length];
      else
        for (int i = 0; i < 3 * count; i++) column[(size_t)i * length] = packed[i];
    }
  }
}

static void transform_rows(const hdw_grid *grid, hdw_direction direction, int64_t first, int count) {
  const size_t length = (size_t)grid->shape.padded[HDW_X];
  double complex *line = grid->scratch[omp_get_thread_num()].lines[0],
                 *spectra = grid->scratch[omp_get_thread_num()].lines[1];
  if (direction == HDW_BACKWARDS) transpose_rows(grid, direction, first, count, spectra);
  for (int row = 0; row < count; row++) {
    if (direction == HDW_FORWARDS)
      memset(line, 0, 3 * length * sizeof *line);
    else
      fftw_execute_dft(grid->plans[HDW_X].backward, spectra + 3 * length * row, line);
    for (int64_t a = grid->arrival_starts[first + row]; a < grid->arrival_starts[first + row + 1]; a++) {
      const hdw_piece *piece = &grid->arrivals[a];
      double complex *values = (double complex *)piece->values;
      for (int x = piece->begin; x < piece->end; x++, values += 3)
        for (int i = 0; i < 3; i++)
          if (direction == HDW_FORWARDS)
            line[i * length + x] += values[i];
          else
            values[i] = line[i * length + x];
    }
    if (direction == HDW_FORWARDS) fftw_execute_dft(grid->plans[HDW_X].forward, line, spectra + 3 * length * row);
  }
  if (direction == HDW_FORWARDS) transpose_rows(grid, direction, first, count, spectra);
}

/* No density is spread on the last level if that is the plane's slope. */
static int levels_in_use(const hdw_grid *grid, hdw_direction direction) {
  return grid->shape.points[HDW_Z] - (direction == HDW_FORWARDS && hdw_has_plane_levels(grid->kind));
}

static void transform_all_rows(const hdw_grid *grid, hdw_direction direction) {
  const int64_t in_use = grid->level_row[levels_in_use(grid, direction)] - grid->rows.first;
  const int64_t count = in_use < grid->rows.count ? in_use : grid->rows.count;
#pragma omp parallel for schedule(static)
  for (int64_t first = 0; first < count; first += HDW_ROWS_AT_ONCE) {
    const int64_t left = count - first;
    transform_rows(grid, direction, first, left < HDW_ROWS_AT_ONCE ? (int)left : HDW_ROWS_AT_ONCE);
  }
}

/* Transforms each level of a plane along y, between the transpose's buffers and the thread's plane. */
static void transform_levels(const hdw_grid *grid, hdw_direction direction, int64_t plane,
                             const hdw_grid_scratch *scratch) {
  const int length = grid->shape.padded[HDW_Y];
  double complex *line = scratch->lines[0], *packed = NULL;
  int64_t left = 0; /* rows of the current rank */
  for (int z = 0, r = -1; z < levels_in_use(grid, direction); z++) {
    double complex *spectrum = scratch->plane + z * hdw_plane_stride(grid);
    if (grid->level_end[z] == 0) continue;
    if (direction == HDW_FORWARDS)
      memset(line, 0, 3 * (size_t)length * sizeof *line);
    else
      fftw_execute_dft(grid->plans[HDW_Y].backward, spectrum, line);
    for (int y = grid->level_begin[z]; y < grid->level_end[z]; y++, left--, packed += 3) {
      while (left == 0) {
        left = hdw_share(grid->row_count, ++r, grid->transpose.ranks).count;
        if (left > 0) packed = (double complex *)grid->transpose.arrived[r] + 3 * plane * left;
      }
      for (int i = 0; i < 3; i++)
        if (direction == HDW_FORWARDS)
          line[i * length + y] = packed[i];
        else
          packed[i] = line[i * length + y];
    }
    if (direction == HDW_FORWARDS) fftw_execute_dft(grid->plans[HDW_Y].forward, line, spectrum);
  }
}

void hdw_grid_convolve(hdw_grid *grid) {
  hdw_exchange_run(&grid->gather, HDW_FORWARDS);
  transform_all_rows(grid, HDW_FORWARDS);
  hdw_exchange_run(&grid->transpose, HDW_FORWARDS);
#pragma omp parallel for schedule(dynamic, 2)
  for (int64_t plane = 0; plane < 2 * grid->planes.count; plane++) {
    const hdw_grid_scratch *scratch = &grid->scratch[omp_get_thread_num()];
    if (!plane_exists(grid, grid->planes.first + plane / 2, plane % 2 != 0)) continue;
    transform_levels(grid, HDW_FORWARDS, plane, scratch);
    (hdw_has_plane_levels(grid->kind) ? hdw_grid_couple_levels : hdw_grid_convolve_columns)(grid, scratch, plane);
    transform_levels(grid, HDW_BACKWARDS, plane, scratch);
  }
  hdw_exchange_run(&grid->transpose, HDW_BACKWARDS);
  transform_all_rows(grid, HDW_BACKWARDS);
  hdw_exchange_run(&grid->gather, HDW_BACKWARDS);
}
