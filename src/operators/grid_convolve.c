/* The transforms of one convolution, and the product u = -G_s sigma + (G_s - G_p) xi (xi . sigma) between them. */
#include "operators/grid_parts.h"

#include "kernels/wide.h"

#include <omp.h>
#include <string.h>

/* Plane 2p of a rank has k_x = first + p, and plane 2p + 1 has -k_x. At zero and at the Nyquist frequency the second is
 * the first again, and is left unused. */
static bool plane_exists(const hdw_grid *grid, int64_t frequency, int is_negative) {
  return !is_negative || (frequency > 0 && 2 * frequency < grid->padded[HDW_X]);
}

/* Lines in a plane are a cache line longer than they need be, so that a column does not fall into one cache set. */
static size_t plane_stride(const hdw_grid *grid) {
  return 3 * (size_t)grid->padded[HDW_Y] + 4 - grid->padded[HDW_Y] % 2 * 3;
}

static hdwgf_status allocate_scratch(hdw_grid *grid, int64_t **counts) {
  const int *padded = grid->padded, ranks = hdw_ranks(grid->comm);
  const size_t longest = HDW_ROWS_AT_ONCE * (size_t)padded[HDW_X] + padded[HDW_Y] + padded[HDW_Z];
  HDW_NEW(&grid->pool, grid->scratch, omp_get_max_threads());
  for (hdw_grid_scratch *scratch = grid->scratch; scratch < grid->scratch + omp_get_max_threads(); scratch++) {
    for (int i = 0; i < 2; i++) HDW_NEW(&grid->pool, scratch->lines[i], 3 * longest);
    HDW_NEW(&grid->pool, scratch->padded_line, 3 * padded[HDW_Z]);
    HDW_NEW(&grid->pool, scratch->plane, grid->points[HDW_Z] * plane_stride(grid));
    HDW_NEW(&grid->pool, scratch->kernel_line, 10 * padded[HDW_Z]);
  }
  HDW_NEW(&grid->pool, *counts, ranks);
  for (int r = 0; r < ranks; r++)
    (*counts)[r] = 2 * grid->rows.count * hdw_share(hdw_half_spectrum(grid, HDW_X), r, ranks).count;
  return HDWGF_OK;
}

static double frequency_of(const hdw_grid *grid, int axis, int64_t index) {
  const int period = grid->padded[axis];
  return 2 * M_PI * (double)(2 * index > period ? index - period : index) / (period * grid->settings.spacing);
}

hdwgf_status hdw_grid_prepare_transforms(hdw_grid *grid) {
  int64_t *counts = NULL;
  HDW_TRY_ALL(grid->comm, allocate_scratch(grid, &counts));
  /* Measuring takes some tenths of a second, which only a large grid wins back. */
  const double own_points = 2.0 * (double)grid->planes.count * grid->padded[HDW_Y] * grid->padded[HDW_Z];
  const unsigned effort = own_points > 4e6 * omp_get_max_threads() ? FFTW_MEASURE : FFTW_ESTIMATE;
  double complex *in = grid->scratch->lines[0], *out = grid->scratch->lines[1];
  for (int axis = 0; axis < 3; axis++) {
    const int n = grid->padded[axis];
    grid->plans[axis].forward = fftw_plan_many_dft(1, &n, 3, in, NULL, 1, n, out, NULL, 1, n, FFTW_FORWARD, effort);
    grid->plans[axis].backward = fftw_plan_many_dft(1, &n, 3, in, NULL, 1, n, out, NULL, 1, n, FFTW_BACKWARD, effort);
  }
  const int depth = grid->padded[HDW_Z];
  for (int thread = 0; thread < omp_get_max_threads(); thread++)
    for (int j = 0; j < 2 * depth; j++)
      grid->scratch[thread].kernel_line[8 * depth + j] = frequency_of(grid, HDW_Z, j / 2);
  return hdw_exchange_create(&grid->pool, grid->comm, counts, 3 * sizeof(double complex), &grid->transpose);
}

/* Copies `count` rows' spectra [row][3][k_x] to the transpose's buffers, or back. */
static void transpose_rows(const hdw_grid *grid, hdw_direction direction, int64_t first, int count,
                           double complex *spectra) {
  const int length = grid->padded[HDW_X];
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
  const size_t length = (size_t)grid->padded[HDW_X];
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

static void transform_all_rows(const hdw_grid *grid, hdw_direction direction) {
#pragma omp parallel for schedule(static)
  for (int64_t first = 0; first < grid->rows.count; first += HDW_ROWS_AT_ONCE) {
    const int64_t left = grid->rows.count - first;
    transform_rows(grid, direction, first, left < HDW_ROWS_AT_ONCE ? (int)left : HDW_ROWS_AT_ONCE);
  }
}

/* Transforms each level of a plane along y, between the transpose's buffers and the thread's plane. */
static void transform_levels(const hdw_grid *grid, hdw_direction direction, int64_t plane,
                             const hdw_grid_scratch *scratch) {
  const int length = grid->padded[HDW_Y];
  double complex *line = scratch->lines[0], *packed = NULL;
  int64_t left = 0; /* rows of the current rank */
  for (int z = 0, r = -1; z < grid->points[HDW_Z]; z++) {
    double complex *spectrum = scratch->plane + z * plane_stride(grid);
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

/* A complex factor f over all k_z, as the real lines (Re f, Re f) and (-Im f, Im f). */
HDW_INLINE void unfold(const double complex *half, int length, double *lines) {
  for (int k = 0; k <= length / 2; k++) {
    const double complex real = CMPLX(creal(half[k]), creal(half[k])),
                         imaginary = CMPLX(-cimag(half[k]), cimag(half[k]));
    double complex *pairs = (double complex *)lines;
    pairs[k] = pairs[k ? length - k : 0] = real;
    pairs[length + k] = pairs[length + (k ? length - k : 0)] = imaginary;
  }
}

#define TIMES(lines, length, j, v)                                                                                     \
  (HDW_WIDE_AT((lines) + (j)) * (v) + HDW_WIDE_AT((lines) + 2 * (length) + (j)) *                                      \
                                          (hdw_wide){(v)[1], (v)[0], (v)[3], (v)[2], (v)[5], (v)[4], (v)[7], (v)[6]})

HDW_INLINE void multiply_line(const double *kernel, int length, double xi_x, double xi_y, double *spectrum) {
  double *x = spectrum, *y = x + 2 * length, *z = y + 2 * length;
  for (int j = 0; j < 2 * length; j += 8) {
    const hdw_wide xi_z = HDW_WIDE_AT(kernel + 8 * length + j), a = HDW_WIDE_AT(x + j), b = HDW_WIDE_AT(y + j),
                   c = HDW_WIDE_AT(z + j);
    const hdw_wide along = xi_x * a + xi_y * b + xi_z * c, pressure = TIMES(kernel + 4 * length, length, j, along);
    HDW_WIDE_AT(x + j) = xi_x * pressure - TIMES(kernel, length, j, a);
    HDW_WIDE_AT(y + j) = xi_y * pressure - TIMES(kernel, length, j, b);
    HDW_WIDE_AT(z + j) = xi_z * pressure - TIMES(kernel, length, j, c);
  }
}

HDW_INLINE void convolve_column(const hdw_grid *grid, const hdw_grid_scratch *scratch, double xi_x, int y) {
  const int length = grid->padded[HDW_Z], width = grid->padded[HDW_Y], levels = grid->points[HDW_Z];
  const size_t stride = plane_stride(grid);
  double complex *restrict column = scratch->plane + y, *restrict line = scratch->padded_line;
  for (int z = 0; z < levels; z++) {
    if (grid->level_end[z] == 0) continue;
    HDW_UNROLLED for (int i = 0; i < 3; i++) line[i * length + z] = column[z * stride + i * width];
  }
  fftw_execute_dft(grid->plans[HDW_Z].forward, line, scratch->lines[1]);
  multiply_line(scratch->kernel_line, length, xi_x, frequency_of(grid, HDW_Y, y), (double *)scratch->lines[1]);
  fftw_execute_dft(grid->plans[HDW_Z].backward, scratch->lines[1], scratch->lines[0]);
  for (int z = 0; z < levels; z++) {
    HDW_UNROLLED for (int i = 0; i < 3; i++) column[z * stride + i * width] = scratch->lines[0][i * length + z];
  }
}

HDW_WIDE static void convolve_columns(const hdw_grid *grid, const hdw_grid_scratch *scratch, int64_t plane) {
  const int depth = hdw_half_spectrum(grid, HDW_Z), half_width = hdw_half_spectrum(grid, HDW_Y),
            width = grid->padded[HDW_Y];
  const double xi_x = (plane % 2 ? -1 : 1) * frequency_of(grid, HDW_X, grid->planes.first + plane / 2);
  for (int y = 0; y < half_width; y++) {
    const double complex *table = grid->kernel + (plane / 2 * half_width + y) * 2 * depth;
    for (int f = 0; f < 2; f++)
      unfold(table + f * depth, grid->padded[HDW_Z], scratch->kernel_line + 4 * f * grid->padded[HDW_Z]);
    convolve_column(grid, scratch, xi_x, y);
    if (y > 0 && 2 * y < width) convolve_column(grid, scratch, xi_x, width - y);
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
    convolve_columns(grid, scratch, plane);
    transform_levels(grid, HDW_BACKWARDS, plane, scratch);
  }
  hdw_exchange_run(&grid->transpose, HDW_BACKWARDS);
  transform_all_rows(grid, HDW_BACKWARDS);
  hdw_exchange_run(&grid->gather, HDW_BACKWARDS);
}
