/* PETSc's vectors use one thread. GMRES spends nearly all of its own time in two of their operations, which here run on
 * all of the rank's threads. */
#pragma once
#include <petscmat.h>

/* Makes the matrix's vectors, and so the KSP's, threaded ones. */
PetscErrorCode hdw_use_threaded_vectors(Mat matrix);
