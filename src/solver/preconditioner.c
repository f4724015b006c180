#include "solver/preconditioner.h"

#include "operators/hodlr.h"
#include "solver/equation.h"

#include <stdlib.h>

/* The block is assembled densely before it is compressed. */
enum { MAX_UNKNOWNS = 6000 };

typedef struct {
  hdw_pool pool;
  const hdw_pass *pass;
  hdw_hodlr *inverse;
  VecScatter gather;
  Vec ground;
} preconditioner;

static bool takes_all(const hdw_scene *scene) { return scene->problem->method.formulation == HDW_HD; }

int hdw_preconditioned_unknowns(const hdw_scene *scene, const hdw_surface *surface) {
  if (surface->dimension == 3 || (scene->problem->ground == HDW_RIGID && !takes_all(scene))) return 0;
  int64_t unknowns = 0;
  for (const hdw_patch *patch = surface->patches; patch < surface->patches + surface->patch_count; patch++)
    unknowns += patch->body == 0 || takes_all(scene) ? 2 * hdw_patch_size(patch) : 0;
  return unknowns <= MAX_UNKNOWNS ? (int)unknowns : 0;
}

static int leftmost_first(const void *left, const void *right) {
  const hdw_patch *a = left, *b = right;
  return a->center[0] != b->center[0] ? (a->center[0] < b->center[0] ? -1 : 1) : (int)(a->first_node - b->first_node);
}

/* The block's patches as a surface of their own, from left to right; `indices` gets each of its unknowns' place in the
 * whole. */
static hdwgf_status extract_block(const hdw_pass *pass, hdw_pool *pool, hdw_surface *ground, PetscInt **indices) {
  *ground = (hdw_surface){.dimension = 2, .family = pass->surface.family};
  HDW_NEW(pool, ground->patches, pass->surface.patch_count);
  HDW_NEW(pool, *indices, MAX_UNKNOWNS);
  for (int p = 0; p < pass->surface.patch_count; p++)
    if (pass->surface.patches[p].body == 0 || takes_all(&pass->scene))
      ground->patches[ground->patch_count++] = pass->surface.patches[p];
  qsort(ground->patches, (size_t)ground->patch_count, sizeof *ground->patches, leftmost_first);
  for (hdw_patch *patch = ground->patches; patch < ground->patches + ground->patch_count; patch++) {
    for (int k = 0; k < 2 * hdw_patch_size(patch); k++)
      (*indices)[2 * ground->node_count + k] = (PetscInt)(2 * patch->first_node + k);
    patch->first_node = ground->node_count;
    ground->node_count += hdw_patch_size(patch);
  }
  return HDWGF_OK;
}

static hdwgf_status invert_block(preconditioner *p, hdw_pool *scratch, const hdw_surface *ground, hdw_matrix *block) {
  const hdw_pass *pass = p->pass;
  hdw_layout layout;
  hdw_trace *traces;
  double complex *window;
  const PetscScalar *entries;
  const hdw_layer_settings settings = {.quadrature_accuracy =
                                           takes_all(&pass->scene) ? pass->plan.quadrature_accuracy : 1e-5};
  HDW_TRY(hdw_layout_create(scratch, MPI_COMM_SELF, ground, &layout));
  HDW_NEW(scratch, traces, layout.count);
  HDW_NEW(scratch, window, layout.node_count);
  for (int own = 0; own < layout.count; own++) traces[own] = hdw_trace_of(pass, &ground->patches[own]);
  for (int own = 0, node = 0; node < layout.node_count; node++) {
    if (own + 1 < layout.count && node == hdw_own_node(&layout, own + 1)) own++;
    window[node] = hdw_window_at(pass, &ground->patches[own], layout.nodes[node].position);
  }
  HDW_TRY(hdw_matrix_create(&layout, pass->scene.medium, traces, window, HDW_DENSE, settings, block));
  HDW_TRY_PETSC(MatDenseGetArrayRead(block->mat, &entries));
  const hdwgf_status status =
      hdw_hodlr_create(&p->pool, (int)hdw_own_unknowns(&layout), entries, takes_all(&pass->scene), &p->inverse);
  HDW_TRY_PETSC(MatDenseRestoreArrayRead(block->mat, &entries));
  return status;
}

static PetscErrorCode connect(preconditioner *p, PetscInt count, const PetscInt *indices) {
  IS rows;
  Vec whole;
  PetscCall(ISCreateGeneral(PETSC_COMM_SELF, count, indices, PETSC_COPY_VALUES, &rows));
  PetscCall(VecCreateSeq(PETSC_COMM_SELF, count, &p->ground));
  PetscCall(MatCreateVecs(p->pass->matrix.mat, &whole, NULL));
  PetscCall(VecScatterCreate(whole, rows, p->ground, NULL, &p->gather));
  PetscCall(VecDestroy(&whole));
  return ISDestroy(&rows);
}

static PetscErrorCode set_up(PC pc) {
  preconditioner *p;
  PetscCall(PCShellGetContext(pc, (void *)&p));
  if (p->gather) return 0;
  hdw_pool scratch = {0};
  hdw_surface ground = {0};
  hdw_matrix block = {0};
  PetscInt *indices = NULL;
  hdwgf_status status = hdw_rank(p->pass->comm) == 0 ? extract_block(p->pass, &scratch, &ground, &indices) : HDWGF_OK;
  if (status == HDWGF_OK && ground.patch_count > 0) status = invert_block(p, &scratch, &ground, &block);
  hdw_matrix_destroy(&block);
  status = hdw_agree(p->pass->comm, status);
  const PetscErrorCode code = status == HDWGF_OK ? connect(p, (PetscInt)(2 * ground.node_count), indices) : 0;
  hdw_pool_free(&scratch);
  PetscCheck(status == HDWGF_OK, p->pass->comm, PETSC_ERR_LIB, "%s", hdwgf_error_message());
  return code;
}

/* Elsewhere the operator is about a half. */
static PetscErrorCode apply(PC pc, Vec in, Vec out) {
  preconditioner *p;
  PetscScalar *values;
  PetscCall(PCShellGetContext(pc, (void *)&p));
  PetscCall(VecScatterBegin(p->gather, in, p->ground, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecAXPBY(out, 2, 0, in));
  PetscCall(VecScatterEnd(p->gather, in, p->ground, INSERT_VALUES, SCATTER_FORWARD));
  PetscCall(VecGetArray(p->ground, &values));
  if (p->inverse) hdw_hodlr_solve(p->inverse, values);
  PetscCall(VecRestoreArray(p->ground, &values));
  PetscCall(VecScatterBegin(p->gather, p->ground, out, INSERT_VALUES, SCATTER_REVERSE));
  return VecScatterEnd(p->gather, p->ground, out, INSERT_VALUES, SCATTER_REVERSE);
}

static PetscErrorCode destroy(PC pc) {
  preconditioner *p;
  PetscCall(PCShellGetContext(pc, (void *)&p));
  PetscCall(VecScatterDestroy(&p->gather));
  PetscCall(VecDestroy(&p->ground));
  hdw_pool_free(&p->pool);
  return 0;
}

hdwgf_status hdw_precondition(hdw_pass *pass, PC pc) {
  preconditioner *p;
  HDW_NEW(&pass->matrix.pool, p, 1);
  p->pass = pass;
  HDW_TRY_PETSC(PCSetType(pc, PCSHELL));
  HDW_TRY_PETSC(
      PCShellSetName(pc, takes_all(&pass->scene) ? "the matrix's inverse" : "the inverse of the ground's block"));
  HDW_TRY_PETSC(PCShellSetContext(pc, p));
  HDW_TRY_PETSC(PCShellSetSetUp(pc, set_up));
  HDW_TRY_PETSC(PCShellSetApply(pc, apply));
  return hdw_petsc_status(PCShellSetDestroy(pc, destroy));
}
