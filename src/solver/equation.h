/* The equation on each kind of patch, the background field, and the right-hand sides. */
#pragma once
#include "solver/pass.h"

hdw_trace hdw_trace_of(const hdw_pass *pass, const hdw_patch *patch);

/* Refuses a wave that the method cannot use. */
hdwgf_status hdw_check_excitations(const hdw_scene *scene);

/* These add to `jet`. At a force itself the field is NaN. */
void hdw_add_forces(const hdw_pass *pass, int count, const hdw_force *forces, const double x[3], hdw_jet *jet);
void hdw_add_waves(const hdw_pass *pass, int source, const double x[3], hdw_jet *jet);
void hdw_add_background(const hdw_pass *pass, int source, const double x[3], hdw_jet *jet);

/* sigma_flat under x; zero without the correction. */
void hdw_flat_density(const hdw_pass *pass, int source, const double x[3], double complex density[3]);

/* Whether the field needs ghosts: not without waves or without the correction. */
bool hdw_has_active_ghosts(const hdw_pass *pass);

/* This rank's, among the patches that it holds. */
static inline hdw_range hdw_own_active_ghosts(const hdw_pass *pass) {
  return hdw_has_active_ghosts(pass) ? pass->held.own_ghosts : (hdw_range){0, 0};
}

/* Sets -w sigma_flat on the ghost in this slot, for every source. */
void hdw_set_ghost_density(const hdw_pass *pass, hdw_cloud *cloud, int slot);

/* Moves x off the plane by a rounding error, so that it lies on one side of the ghosts. */
void hdw_leave_plane(const hdw_pass *pass, double x[3]);

/* Collective. observed[source][unknown] gets each patch's trace of the background and the ghosts at this rank's nodes,
 * as the equation's right-hand side or as plain values. */
hdwgf_status hdw_observe_known_fields(const hdw_pass *pass, const hdw_trace *traces, bool for_equation,
                                      hdw_results observed);
