/* The convolution in z between all levels, by transforms around the product u = -G_s sigma + (G_s - G_p) xi (xi .
 * sigma). */
#include "operators/typed/real.h"

/* A complex factor f over all k_z, as the real lines (Re f, Re f) and (-Im f, Im f). */
HDW_INLINE void unfold(const real *restrict half, int length, real *restrict lines) {
  const reals sign = {-1, 1, -1, 1, -1, 1, -1, 1};
  for (int k = 0; k < length / 2; k += 4) {
    const reals v = REALS_AT(half + 2 * k), w = REALS_AT(half + 2 * k + 2);
    real *positive = lines + 2 * k, *negative = lines + 2 * (length - k - 4);
    REALS_AT(positive) = (reals){v[0], v[0], v[2], v[2], v[4], v[4], v[6], v[6]};
    REALS_AT(negative) = (reals){w[6], w[6], w[4], w[4], w[2], w[2], w[0], w[0]};
    REALS_AT(positive + 2 * length) = sign * (reals){v[1], v[1], v[3], v[3], v[5], v[5], v[7], v[7]};
    REALS_AT(negative + 2 * length) = sign * (reals){w[7], w[7], w[5], w[5], w[3], w[3], w[1], w[1]};
  }
}

#define TIMES(lines, length, j, v) (REALS_AT((lines) + (j)) * (v) + REALS_AT((lines) + 2 * (length) + (j)) * SWAPPED(v))

HDW_INLINE void multiply_line(const real *kernel, const real *frequencies, int length, real xi_x, real xi_y,
                              real *spectrum) {
  real *x = spectrum, *y = x + 2 * length, *z = y + 2 * length;
  for (int j = 0; j < 2 * length; j += 8) {
    const reals xi_z = REALS_AT(frequencies + j), a = REALS_AT(x + j), b = REALS_AT(y + j), c = REALS_AT(z + j);
    const reals along = xi_x * a + xi_y * b + xi_z * c, pressure = TIMES(kernel + 4 * length, length, j, along);
    REALS_AT(x + j) = xi_x * pressure - TIMES(kernel, length, j, a);
    REALS_AT(y + j) = xi_y * pressure - TIMES(kernel, length, j, b);
    REALS_AT(z + j) = xi_z * pressure - TIMES(kernel, length, j, c);
  }
}

HDW_INLINE void convolve_column(const hdw_grid *grid, const plane_work *work, real xi_x, int y) {
  const grid_scratch *scratch = work->scratch;
  const int length = grid->shape.padded[HDW_Z], width = grid->width, levels = grid->shape.points[HDW_Z];
  const size_t stride = level_stride(grid);
  complex_real *restrict column = work->values + y, *restrict line = scratch->padded_line;
  for (int z = 0; z < levels; z++) {
    if (grid->level_end[z] == 0) continue;
    HDW_UNROLLED for (int i = 0; i < 3; i++) line[i * length + z] = column[z * stride + i * width];
  }
  transform(grid, HDW_Z, HDW_FORWARDS, line, scratch->lines[1]);
  multiply_line(scratch->kernel_line, transforms_of(grid)->frequencies[HDW_Z], length, xi_x,
                transforms_of(grid)->frequencies[HDW_Y][2 * y], (real *)scratch->lines[1]);
  transform(grid, HDW_Z, HDW_BACKWARDS, scratch->lines[1], scratch->lines[0]);
  for (int z = 0; z < levels; z++) {
    HDW_UNROLLED for (int i = 0; i < 3; i++) column[z * stride + i * width] = scratch->lines[0][i * length + z];
  }
}

HDW_WIDE void TYPED(hdw_convolve_columns)(const hdw_grid *grid, const plane_work *work) {
  const int depth = hdw_half_spectrum(grid, HDW_Z), half_width = hdw_half_width(grid), width = grid->width;
  const real xi_x = (real)hdw_plane_frequency(grid, work->index);
  const hdw_range share = hdw_share(half_width, work->part, work->parts);
  for (int y = (int)share.first; y < share.first + share.count; y++) {
    const complex_real *table = (const complex_real *)grid->kernel + (work->index / 2 * half_width + y) * 2 * depth;
    for (int f = 0; f < 2; f++)
      unfold((const real *)(table + f * depth), grid->shape.padded[HDW_Z],
             work->scratch->kernel_line + 4 * f * grid->shape.padded[HDW_Z]);
    convolve_column(grid, work, xi_x, y);
    if (y > 0 && 2 * y < width) convolve_column(grid, work, xi_x, width - y);
  }
}
