#include "operators/threaded_vector.h"

#include "base/wide.h"

#include <omp.h>
#include <petsc/private/vecimpl.h> /* the table of operations has no public setter for these two */

#define TYPE_NAME "hdwgf_threaded"

/* A stretch of the one vector stays in cache while a group of the others passes over it. */
enum { STRETCH = 1024, GROUP = 64 };

/* The sum of x conj(y). */
HDW_WIDE static double complex dot(PetscInt count, const double complex *x, const double complex *y) {
  const double *a = (const double *)x, *b = (const double *)y;
  double real = 0, imaginary = 0;
#pragma omp simd reduction(+ : real, imaginary)
  for (PetscInt i = 0; i < count; i++) {
    real += a[2 * i] * b[2 * i] + a[2 * i + 1] * b[2 * i + 1];
    imaginary += a[2 * i + 1] * b[2 * i] - a[2 * i] * b[2 * i + 1];
  }
  return CMPLX(real, imaginary);
}

HDW_WIDE static void add_multiple(PetscInt count, double complex factor, const double complex *x, double complex *y) {
  const double *a = (const double *)x, real = creal(factor), imaginary = cimag(factor);
  double *b = (double *)y;
#pragma omp simd
  for (PetscInt i = 0; i < count; i++) {
    b[2 * i] += real * a[2 * i] - imaginary * a[2 * i + 1];
    b[2 * i + 1] += real * a[2 * i + 1] + imaginary * a[2 * i];
  }
}

/* With `factors`, x += sum factors[k] others[k]. Without, dots[k] = x . others[k] over this rank. */
static PetscErrorCode sweep(PetscInt length, PetscScalar *x, PetscInt count, const Vec others[],
                            const PetscScalar *factors, PetscScalar *dots) {
  const PetscScalar *arrays[GROUP];
  double complex sums[GROUP] = {0};
  for (PetscInt k = 0; k < count; k++) PetscCall(VecGetArrayRead(others[k], &arrays[k]));
#pragma omp parallel for schedule(static) reduction(+ : sums) if (length > 2 * STRETCH)
  for (PetscInt first = 0; first < length; first += STRETCH)
    for (PetscInt k = 0; k < count; k++)
      if (factors)
        add_multiple(PetscMin(STRETCH, length - first), factors[k], arrays[k] + first, x + first);
      else
        sums[k] += dot(PetscMin(STRETCH, length - first), x + first, arrays[k] + first);
  for (PetscInt k = 0; k < count; k++) PetscCall(VecRestoreArrayRead(others[k], &arrays[k]));
  for (PetscInt k = 0; k < count && dots; k++) dots[k] = sums[k];
  return PetscLogFlops(8.0 * (double)length * (double)count);
}

static PetscErrorCode many_dots(Vec x, PetscInt count, const Vec others[], PetscScalar *dots) {
  const PetscScalar *values;
  PetscCall(VecGetArrayRead(x, &values));
  for (PetscInt k = 0; k < count; k += GROUP)
    PetscCall(sweep(x->map->n, (PetscScalar *)values, PetscMin(GROUP, count - k), others + k, NULL, dots + k));
  PetscCall(VecRestoreArrayRead(x, &values));
  PetscCallMPI(
      MPI_Allreduce(MPI_IN_PLACE, dots, (int)(2 * count), MPI_DOUBLE, MPI_SUM, PetscObjectComm((PetscObject)x)));
  return 0;
}

static PetscErrorCode add_many(Vec x, PetscInt count, const PetscScalar *factors, Vec *others) {
  PetscScalar *values;
  PetscCall(VecGetArray(x, &values));
  for (PetscInt k = 0; k < count; k += GROUP)
    PetscCall(sweep(x->map->n, values, PetscMin(GROUP, count - k), others + k, factors + k, NULL));
  return VecRestoreArray(x, &values);
}

/* A duplicate of an MPI vector inherits its operations. */
static PetscErrorCode create(Vec vector) {
  PetscCall(VecSetType(vector, VECMPI));
  vector->ops->mdot = many_dots;
  vector->ops->maxpy = add_many;
  return 0;
}

PetscErrorCode hdw_use_threaded_vectors(Mat matrix) {
  PetscCall(VecRegister(TYPE_NAME, create));
  return MatSetVecType(matrix, TYPE_NAME);
}
