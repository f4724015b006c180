/* The transforms in x and y of one convolution, and the exchanges between them. */
#include "operators/grid_parts.h"

#include <omp.h>
#include <string.h>

/* At zero and at the Nyquist frequency -k_x is k_x again, and its plane is left unused. */
static bool plane_exists(const hdw_grid *grid, int64_t frequency, int is_negative) {
  return !is_negative || (frequency > 0 && 2 * frequency < grid->shape.padded[HDW_X]);
}

/* The lines of x are a cache line apart too, since the transpose reads across them. */
static int line_stride(const hdw_grid *grid, int axis) { return grid->shape.padded[axis] + (axis == HDW_X ? 4 : 0); }

static hdwgf_status allocate_scratch(hdw_grid *grid, int64_t **counts) {
  const int *padded = grid->shape.padded, ranks = hdw_ranks(grid->comm);
  const size_t longest = HDW_ROWS_AT_ONCE * (size_t)line_stride(grid, HDW_X) + padded[HDW_Y] + padded[HDW_Z];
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
    const int n = grid->shape.padded[axis], stride = line_stride(grid, axis);
    grid->plans[axis].forward =
        fftw_plan_many_dft(1, &n, 3, in, NULL, 1, stride, out, NULL, 1, stride, FFTW_FORWARD, effort);
    grid->plans[axis].backward =
        fftw_plan_many_dft(1, &n, 3, in, NULL, 1, stride, out, NULL, 1, stride, FFTW_BACKWARD, effort);
  }
  return hdw_exchange_create(&grid->pool, grid->comm, counts, 3 * sizeof(double complex), &grid->transpose);
}

/* Copies `count` rows' spectra [row][3][k_x] to the transpose's buffers, or back. */
static void transpose_rows(const hdw_grid *grid, hdw_direction direction, int64_t first, int count,
                           double complex *spectra) {
  const int length = grid->shape.padded[HDW_X], stride = line_stride(grid, HDW_X);
  for (int r = 0; r < grid->transpose.ranks; r++) {
    const hdw_range planes = hdw_share(hdw_half_spectrum(grid, HDW_X), r, grid->transpose.ranks);
    for (int64_t p = 0; p < 2 * planes.count; p++) {
      const int64_t frequency = planes.first + p / 2;
      if (!plane_exists(grid, frequency, p % 2 != 0)) continue;
      double complex *packed = (double complex *)grid->transpose.sent[r] + 3 * (p * grid->rows.count + first);
      double complex *column = spectra + (p % 2 ? length - frequency : frequency);
      if (direction == HDW_FORWARDS)
        for (int i = 0; i < 3 * count; i++) packed[i] = column[(size_t)i * stride];
      else
        for (int i = 0; i < 3 * count; i++) column[(size_t)i * stride] = packed[i];
    }
  }
}

static void transform_rows(const hdw_grid *grid, hdw_direction direction, int64_t first, int count) {
  const size_t length = (size_t)line_stride(grid, HDW_X);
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

/* Transforms a level of a plane along y, between the transpose's buffers and the plane's values. */
static void transform_level(const hdw_grid *grid, hdw_direction direction, const hdw_plane_work *work, int z) {
  const int length = grid->shape.padded[HDW_Y], ranks = grid->transpose.ranks;
  double complex *line = work->scratch->lines[0], *spectrum = work->values + z * hdw_plane_stride(grid);
  if (direction == HDW_FORWARDS)
    memset(line, 0, 3 * (size_t)length * sizeof *line);
  else
    fftw_execute_dft(grid->plans[HDW_Y].backward, spectrum, line);
  int y = grid->level_begin[z];
  for (int64_t row = grid->level_row[z]; row < grid->level_row[z + 1];) {
    const int owner = hdw_row_owner(grid, row, ranks);
    const hdw_range theirs = hdw_share(grid->row_count, owner, ranks);
    double complex *packed =
        (double complex *)grid->transpose.arrived[owner] + 3 * (work->index * theirs.count + row - theirs.first);
    for (; row < grid->level_row[z + 1] && row < theirs.first + theirs.count; row++, y++, packed += 3)
      for (int i = 0; i < 3; i++)
        if (direction == HDW_FORWARDS)
          line[i * length + y] = packed[i];
        else
          packed[i] = line[i * length + y];
  }
  if (direction == HDW_FORWARDS) fftw_execute_dft(grid->plans[HDW_Y].forward, line, spectrum);
}

static void wait_for_team(const hdw_plane_work *work) {
  if (work->parts == 1) return;
#pragma omp barrier
}

static void transform_levels(const hdw_grid *grid, hdw_direction direction, const hdw_plane_work *work) {
  for (int z = work->part; z < levels_in_use(grid, direction); z += work->parts)
    if (grid->level_end[z] > 0) transform_level(grid, direction, work, z);
  wait_for_team(work);
}

static void convolve_plane(const hdw_grid *grid, const hdw_plane_work *work) {
  if (!plane_exists(grid, grid->planes.first + work->index / 2, work->index % 2 != 0)) return;
  transform_levels(grid, HDW_FORWARDS, work);
  (hdw_has_plane_levels(grid->kind) ? hdw_grid_couple_levels : hdw_grid_convolve_columns)(grid, work);
  wait_for_team(work);
  transform_levels(grid, HDW_BACKWARDS, work);
}

/* With many ranks the planes run out before the threads do, and all threads then share each plane. */
static void convolve_planes(const hdw_grid *grid) {
#pragma omp parallel
  {
    const int thread = omp_get_thread_num(), threads = omp_get_num_threads();
    const hdw_grid_scratch *scratch = &grid->scratch[thread];
    if (grid->planes.count < 3 * threads) {
      for (int64_t plane = 0; plane < 2 * grid->planes.count; plane++)
        convolve_plane(grid, &(hdw_plane_work){plane, grid->scratch->plane, scratch, thread, threads});
    } else {
#pragma omp for schedule(dynamic, 2)
      for (int64_t plane = 0; plane < 2 * grid->planes.count; plane++)
        convolve_plane(grid, &(hdw_plane_work){plane, scratch->plane, scratch, 0, 1});
    }
  }
}

void hdw_grid_convolve(hdw_grid *grid) {
  hdw_exchange_run(&grid->gather, HDW_FORWARDS);
  transform_all_rows(grid, HDW_FORWARDS);
  hdw_exchange_run(&grid->transpose, HDW_FORWARDS);
  convolve_planes(grid);
  hdw_exchange_run(&grid->transpose, HDW_BACKWARDS);
  transform_all_rows(grid, HDW_BACKWARDS);
  hdw_exchange_run(&grid->gather, HDW_BACKWARDS);
}
