/* Pairs a second of each kernel on one core, for the sum that the direct operator runs. */
#include "kernels/kernel.h"

#include <math.h>
#include <omp.h>
#include <stdio.h>

enum { SOURCES = 2048, REPEATS = 7 };

/* Additions and multiplications for one pair in the vector kernels, a fused one counting twice. */
static const double flops_per_pair[] = {[2] = 556, [3] = 279};

static _Alignas(64) double positions[3][SOURCES], strengths[6][SOURCES];

static double pairs_per_second(const hdw_kernel *kernel, int dimension) {
  static hdw_pairs pairs;
  hdw_radial radial;
  hdw_radial_init(&radial, (hdw_medium){dimension, 0.5});
  const hdw_trace trace = {1, 1.6, 2, 1};
  const double normal[3] = {0.6, 0.8};
  const int targets = kernel == &hdw_kernel_scalar ? 200 : 2000;
  double best = 0;
  for (int repeat = 0; repeat < REPEATS; repeat++) {
    double complex value[3] = {0};
    const double start = omp_get_wtime();
    for (int t = 0; t < targets; t++)
      for (int j = 0; j < SOURCES; j += HDW_BATCH) {
        const double target[3] = {-12 - 0.01 * t, 1, dimension - 2};
        kernel->separate(dimension, target, (hdw_rows_view){positions[0] + j, SOURCES}, HDW_BATCH, &pairs);
        kernel->radial(&radial, HDW_WHOLE_KERNEL, &pairs);
        kernel->sum_trace(radial.medium, &pairs, &trace, normal, (hdw_rows_view){strengths[0] + j, SOURCES}, value);
      }
    best = fmax(best, (double)targets * SOURCES / (omp_get_wtime() - start));
  }
  return best;
}

static double peak_flops(void) {
  double best = 0;
  for (const hdw_kernel *const *kernel = hdw_kernels; *kernel; kernel++)
    for (int repeat = 0; repeat < REPEATS && (*kernel)->burn && (*kernel)->is_supported(); repeat++) {
      const double start = omp_get_wtime(), flops = (*kernel)->burn(5000000);
      best = fmax(best, flops / (omp_get_wtime() - start));
    }
  return best;
}

int main(void) {
  for (int j = 0; j < SOURCES; j++)
    for (int i = 0; i < 6; i++) {
      strengths[i][j] = sin(j + i);
      positions[i / 2][j] = 50 + 50 * cos(j * (i + 1.0));
    }
  const double peak = peak_flops();
  printf("FMA peak of one core: %.1f Gflop/s\n\n", 1e-9 * peak);
  printf("dimension  kernel    million pairs/s  times scalar  share of peak\n");
  for (int dimension = 3; dimension >= 2; dimension--) {
    const double scalar = pairs_per_second(&hdw_kernel_scalar, dimension);
    for (const hdw_kernel *const *kernel = hdw_kernels; *kernel; kernel++) {
      if (!(*kernel)->is_supported()) continue;
      const double rate = *kernel == &hdw_kernel_scalar ? scalar : pairs_per_second(*kernel, dimension);
      printf("%9d  %-8s  %15.1f  %12.1f  %12.0f%%\n", dimension, (*kernel)->name, 1e-6 * rate, rate / scalar,
             100 * rate * flops_per_pair[dimension] / peak);
    }
  }
  return 0;
}
