/* What the files of one instruction set share. */
#pragma once
#include "kernels/kernel.h"
#include "kernels/simd/lanes.h"

void SET_NAME(hdw_radial_lanes)(const hdw_radial *radial, hdw_kernel_part part, hdw_pairs *pairs);

INLINE complex_lanes load_complex(const double parts[2][HDW_BATCH], int j) {
  return (complex_lanes){load(parts[0] + j), load(parts[1] + j)};
}

INLINE void store_complex(double parts[2][HDW_BATCH], int j, complex_lanes value) {
  store(parts[0] + j, value.re);
  store(parts[1] + j, value.im);
}
