/* A closed surface of curved elements, as a unit shape: one chart for each line or quadrilateral, three for each
 * triangle. Nothing here is collective. */
#pragma once
#include "model/shape.h"

enum { HDW_MESH_MAX_ORDER = 10 };

typedef enum { HDW_LINE, HDW_TRIANGLE, HDW_QUADRILATERAL } hdw_element_family;

/* Its nodes are in Gmsh's order: corners, then each edge in turn, then the interior likewise. */
typedef struct {
  hdw_element_family family;
  int order;
  bool serendipity; /* it has no interior nodes */
  int64_t tag;      /* its number in the file, for messages */
  int64_t first;    /* its first entry in `connectivity` */
} hdw_element;

typedef struct {
  int dimension; /* of space: lines in 2D, triangles and quadrilaterals in 3D */
  int64_t point_count, element_count;
  double (*points)[3];
  hdw_element *elements;
  int64_t *connectivity; /* indices into `points` */
} hdw_element_list;

/* One closed, connected surface. */
typedef struct hdw_mesh {
  double middle[3]; /* of its bounding box in the file's coordinates, and the origin of the unit shape */

  double sag; /* how far the kinks between its elements suggest that they stand off a smooth surface */
  int chart_count;
  struct hdw_mesh_chart *charts;
} hdw_mesh;

extern const hdw_shape hdw_meshed_shape;

int hdw_element_node_count(const hdw_element *element);

/* Makes one mesh of each connected surface, with every normal turned outwards. HDWGF_BAD_INPUT, naming the place, for
 * a surface that is open or not a manifold, or for a degenerate element. The meshes live in `pool`, and do not depend
 * on the list afterwards. */
hdwgf_status hdw_mesh_create(const hdw_element_list *list, hdw_pool *pool, int *count, hdw_mesh **meshes);
