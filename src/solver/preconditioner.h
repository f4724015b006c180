/* On free ground in 2D a Rayleigh wave crosses the whole window undamped, and GMRES needs steps in proportion to follow
 * it. The inverse of the ground's own block carries it across in one. The published equation has eigenvalues on both
 * sides of zero and ever closer to it, and there the block is the whole 2D matrix. */
#pragma once
#include "solver/pass.h"

/* The unknowns of that block, or 0 where it is not used. Not collective. */
int hdw_preconditioned_unknowns(const hdw_scene *scene, const hdw_surface *surface);

/* Collective. Makes `pc` a shell that inverts the block on the first rank, when PETSc sets it up. */
hdwgf_status hdw_precondition(hdw_pass *pass, PC pc);
