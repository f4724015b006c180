/* The solution's field at points and at the nodes. All functions are collective. */
#pragma once
#include "solver/pass.h"

typedef enum {
  HDW_IN_SOLID,
  HDW_OUTSIDE_SOLID, /* where a receiver has no field */
  HDW_PROBE          /* as input: take the representation's value, wherever the point lies */
} hdw_place;

/* The total field at this rank's points, as jets[point][source], which start zeroed. Fills `places` where it is not
 * HDW_PROBE. */
hdwgf_status hdw_total_field(const hdw_pass *pass, int64_t count, const double (*points)[3], uint8_t *places,
                             hdw_jet *jets);

/* Fills the pass's values at the nodes, if there is a free boundary. */
hdwgf_status hdw_compute_free_values(hdw_pass *pass);

/* The total values at one of this rank's nodes, in working units. `potentials` is phi_p nu + nu x phi_s. */
typedef struct {
  double complex motion[3], traction[3], potentials[3];
} hdw_node_values;

/* Not collective; after hdw_compute_free_values. */
void hdw_patch_values(const hdw_pass *pass, int source, int own, hdw_node_values *values);

/* Within this distance of the patch the field is extrapolated from further out. */
double hdw_approach_step(const hdw_pass *pass, const hdw_patch *patch);

/* Within this distance of a free canyon's rim the field is extrapolated from further out. */
double hdw_rim_zone(const hdw_pass *pass);
