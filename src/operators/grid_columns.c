/* The convolution in z between all levels, by transforms around the product u = -G_s sigma + (G_s - G_p) xi (xi .
 * sigma). */
#include "operators/grid_parts.h"

#include "kernels/wide.h"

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

HDW_INLINE void multiply_line(const double *kernel, const double *frequencies, int length, double xi_x, double xi_y,
                              double *spectrum) {
  double *x = spectrum, *y = x + 2 * length, *z = y + 2 * length;
  for (int j = 0; j < 2 * length; j += 8) {
    const hdw_wide xi_z = HDW_WIDE_AT(frequencies + j), a = HDW_WIDE_AT(x + j), b = HDW_WIDE_AT(y + j),
                   c = HDW_WIDE_AT(z + j);
    const hdw_wide along = xi_x * a + xi_y * b + xi_z * c, pressure = TIMES(kernel + 4 * length, length, j, along);
    HDW_WIDE_AT(x + j) = xi_x * pressure - TIMES(kernel, length, j, a);
    HDW_WIDE_AT(y + j) = xi_y * pressure - TIMES(kernel, length, j, b);
    HDW_WIDE_AT(z + j) = xi_z * pressure - TIMES(kernel, length, j, c);
  }
}

HDW_INLINE void convolve_column(const hdw_grid *grid, const hdw_plane_work *work, double xi_x, int y) {
  const hdw_grid_scratch *scratch = work->scratch;
  const int length = grid->shape.padded[HDW_Z], width = grid->shape.padded[HDW_Y], levels = grid->shape.points[HDW_Z];
  const size_t stride = hdw_plane_stride(grid);
  double complex *restrict column = work->values + y, *restrict line = scratch->padded_line;
  for (int z = 0; z < levels; z++) {
    if (grid->level_end[z] == 0) continue;
    HDW_UNROLLED for (int i = 0; i < 3; i++) line[i * length + z] = column[z * stride + i * width];
  }
  fftw_execute_dft(grid->plans[HDW_Z].forward, line, scratch->lines[1]);
  multiply_line(scratch->kernel_line, grid->frequencies, length, xi_x, hdw_grid_frequency(grid, HDW_Y, y),
                (double *)scratch->lines[1]);
  fftw_execute_dft(grid->plans[HDW_Z].backward, scratch->lines[1], scratch->lines[0]);
  for (int z = 0; z < levels; z++) {
    HDW_UNROLLED for (int i = 0; i < 3; i++) column[z * stride + i * width] = scratch->lines[0][i * length + z];
  }
}

HDW_WIDE void hdw_grid_convolve_columns(const hdw_grid *grid, const hdw_plane_work *work) {
  const int depth = hdw_half_spectrum(grid, HDW_Z), half_width = hdw_half_spectrum(grid, HDW_Y),
            width = grid->shape.padded[HDW_Y];
  const double xi_x = hdw_plane_frequency(grid, work->index);
  const hdw_range share = hdw_share(half_width, work->part, work->parts);
  for (int y = (int)share.first; y < share.first + share.count; y++) {
    const double complex *table = grid->kernel + (work->index / 2 * half_width + y) * 2 * depth;
    for (int f = 0; f < 2; f++)
      unfold(table + f * depth, grid->shape.padded[HDW_Z],
             work->scratch->kernel_line + 4 * f * grid->shape.padded[HDW_Z]);
    convolve_column(grid, work, xi_x, y);
    if (y > 0 && 2 * y < width) convolve_column(grid, work, xi_x, width - y);
  }
}
