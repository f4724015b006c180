/* The process-wide settings that the library borrows for the length of a call. */
#pragma once
#include "base/error.h"

#include <hdwgf.h>

typedef struct {
  int openmp_threads, blas_threads;
  bool handler_pushed;
} hdw_host_settings;

/* Fail unless MPI, or PETSc as well, is running and the communicator is one. */
hdwgf_status hdw_require_mpi(MPI_Comm comm);
hdwgf_status hdw_require_petsc(MPI_Comm comm);

/* Names the PETSc options that nothing asked for, which are mostly misspelt. Only if the library started PETSc. */
void hdw_warn_of_unused_options(const hdwgf_listener *listener);

/* Sets the OpenMP threads, holds BLAS to one, and makes PETSc return its errors and report them to `options`. */
hdw_host_settings hdw_enter(int threads, const hdwgf_options *options);

/* Puts the host's settings back, and returns `status`. */
hdwgf_status hdw_leave(hdw_host_settings host, hdwgf_status status);

#define HDW_REQUIRE(argument)                                                                                          \
  HDW_TRY((argument) ? HDWGF_OK : HDW_FAIL(HDWGF_BAD_INPUT, "%s: `%s` is NULL", __func__, #argument))
