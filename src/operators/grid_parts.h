/* What the files of the grid share. A grid point holds three complex components. */
#pragma once
#include "operators/grid.h"

#include <fftw3.h>

enum { HDW_X, HDW_Y, HDW_Z };
enum { HDW_POINT_DOUBLES = 6, HDW_ROWS_AT_ONCE = 8 };

/* The part [begin, end) of a row. */
typedef struct {
  int begin, end;
  int64_t row;
  double *values;
} hdw_piece;

/* FFTW plans for three contiguous lines, out of place. */
typedef struct {
  fftw_plan forward, backward;
} hdw_line_plans;

typedef struct {
  double complex *lines[2];    /* [HDW_ROWS_AT_ONCE or 1][3][length], in space and in frequency */
  double complex *padded_line; /* stays zero past the points that are filled */
  double complex *plane;       /* [z][3][k_y] */
  double *kernel_line;
} hdw_grid_scratch;

struct hdw_grid {
  hdw_pool pool;
  MPI_Comm comm;
  int dimension;
  hdw_grid_settings settings;
  hdw_stencil stencil;
  double origin[3];
  int points[3], padded[3];

  /* Level z has the rows y in [level_begin[z], level_end[z]), numbered from level_row[z]. */
  int *level_begin, *level_end;
  int64_t *level_row, row_count;

  /* This rank's pieces, as a table over its own range of y and z. */
  int low[3], extent[3];
  hdw_piece *pieces;
  hdw_exchange gather;

  /* The pieces that arrive for the rows that it owns, by row. */
  hdw_range rows;
  hdw_piece *arrivals;
  int64_t *arrival_starts;

  /* It has the planes of k_x and -k_x for these |k_x|. Each rank's part of the transpose is [plane][row]. */
  hdw_range planes;
  hdw_exchange transpose;
  double complex *kernel; /* [|k_x|][|k_y|][G_s, G_s - G_p][|k_z|], divided by the window's transform twice */

  hdw_line_plans plans[3];
  hdw_grid_scratch *scratch; /* for each thread */
};

/* A point's coordinates in cells along the grid's axes. */
static inline void hdw_grid_coordinates(const hdw_grid *grid, const double x[3], double cells[3]) {
  cells[HDW_X] = (x[0] - grid->origin[0]) / grid->settings.spacing;
  cells[HDW_Y] = grid->dimension == 3 ? (x[1] - grid->origin[1]) / grid->settings.spacing : 0;
  cells[HDW_Z] = (x[grid->dimension - 1] - grid->origin[grid->dimension - 1]) / grid->settings.spacing;
}

/* The grid points [begin, end) that points in the box touch. */
void hdw_grid_reach(const hdw_grid *grid, const hdw_box *box, int begin[3], int end[3]);

static inline hdw_piece *hdw_grid_piece(const hdw_grid *grid, int y, int z) {
  return &grid->pieces[(size_t)(z - grid->low[HDW_Z]) * grid->extent[HDW_Y] + (y - grid->low[HDW_Y])];
}

/* How many of the frequencies |k| = 0 .. padded / 2 there are. */
static inline int hdw_half_spectrum(const hdw_grid *grid, int axis) { return grid->padded[axis] / 2 + 1; }

/* Collective. */
hdwgf_status hdw_grid_tabulate_kernel(hdw_grid *grid, const hdw_radial *radial);
hdwgf_status hdw_grid_prepare_transforms(hdw_grid *grid);
