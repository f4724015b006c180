/* What the files of the grid share. A grid point holds three complex components. */
#pragma once
#include "operators/grid.h"

#include <fftw3.h>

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
  double complex *plane;
  double *kernel_line;
} hdw_grid_scratch;

struct hdw_grid {
  hdw_pool pool;
  MPI_Comm comm;
  hdw_grid_kind kind;
  int dimension;
  hdw_grid_settings settings;
  hdw_stencil stencil;
  hdw_grid_shape shape;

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
  /* Spectra, divided by the stencils'. With plane levels [|k_x|][level][table][|k_y|]; otherwise
   * [|k_x|][|k_y|][G_s, G_s - G_p][|k_z|]. */
  double complex *kernel;
  double *frequencies; /* each twice: in y with plane levels, otherwise in z */

  hdw_line_plans plans[3];
  hdw_grid_scratch *scratch; /* for each thread */
};

/* A point's coordinates in cells along the grid's axes. */
static inline void hdw_grid_coordinates(const hdw_grid *grid, const double x[3], double cells[3]) {
  cells[HDW_X] = (x[0] - grid->shape.origin[0]) / grid->settings.spacing;
  cells[HDW_Y] = grid->dimension == 3 ? (x[1] - grid->shape.origin[1]) / grid->settings.spacing : 0;
  cells[HDW_Z] = (x[grid->dimension - 1] - grid->shape.origin[grid->dimension - 1]) / grid->settings.spacing;
}

/* The grid points [begin, end) that points in the place touch. */
void hdw_grid_reach(const hdw_grid *grid, const hdw_grid_place *place, int begin[3], int end[3]);

static inline hdw_piece *hdw_grid_piece(const hdw_grid *grid, int y, int z) {
  return &grid->pieces[(size_t)(z - grid->low[HDW_Z]) * grid->extent[HDW_Y] + (y - grid->low[HDW_Y])];
}

static inline int hdw_row_owner(const hdw_grid *grid, int64_t row, int ranks) {
  return (int)(((row + 1) * ranks - 1) / grid->row_count);
}

/* How many of the frequencies |k| = 0 .. padded / 2 there are. */
static inline int hdw_half_spectrum(const hdw_grid *grid, int axis) { return grid->shape.padded[axis] / 2 + 1; }

/* The tables of a level: G_s and its derivative in z, then G_s - G_p and its first three. */
enum { HDW_G = 0, HDW_H = 2, HDW_CROSS_TABLES = 6 };

static inline int hdw_table_levels(const hdw_grid *grid) {
  return grid->kind == HDW_PLANE_GRID ? 1 : grid->shape.body_levels;
}

/* Levels in a plane are a cache line longer than they need be, so that a column does not fall into one cache set. */
static inline size_t hdw_plane_stride(const hdw_grid *grid) {
  return grid->dimension == 3 ? 3 * (size_t)grid->shape.padded[HDW_Y] + 4 : 4;
}

static inline double hdw_grid_frequency(const hdw_grid *grid, int axis, int64_t index) {
  const int period = grid->shape.padded[axis];
  return 2 * M_PI * (double)(2 * index > period ? index - period : index) / (period * grid->settings.spacing);
}

/* Plane 2p of a rank has k_x = first + p, and plane 2p + 1 has -k_x. */
static inline double hdw_plane_frequency(const hdw_grid *grid, int64_t plane) {
  return (plane % 2 ? -1 : 1) * hdw_grid_frequency(grid, HDW_X, grid->planes.first + plane / 2);
}

/* One plane in the works. Its threads each take part `part` of `parts`; usually a thread has the plane to itself. */
typedef struct {
  int64_t index;
  double complex *values; /* [z][3][k_y] */
  const hdw_grid_scratch *scratch;
  int part, parts;
} hdw_plane_work;

/* The convolution in z, with plane levels and without. */
void hdw_grid_couple_levels(const hdw_grid *grid, const hdw_plane_work *work);
void hdw_grid_convolve_columns(const hdw_grid *grid, const hdw_plane_work *work);

/* Collective. */
hdwgf_status hdw_grid_tabulate_kernel(hdw_grid *grid, const hdw_radial *radial);
hdwgf_status hdw_grid_prepare_transforms(hdw_grid *grid);
