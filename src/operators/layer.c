#include "operators/layer.h"

#include "operators/arithmetic.h"

#include <omp.h>
#include <string.h>

static hdwgf_status plan_near_field(hdw_layer *layer, hdw_medium medium, const hdw_layer_settings *settings,
                                    bool **needed) {
  const hdw_holding *held = layer->near.layout->held;
  const int patches = held->patch_count;
  if (held->cutoff < hdw_layer_cutoff(settings) || held->accuracy > settings->quadrature_accuracy)
    return HDW_FAIL(HDWGF_FAILED, "the operator reaches past the patches that a rank holds");
  HDW_TRY(hdw_physics_create(&layer->pool, medium, settings->quadrature_accuracy, layer->physics));
  for (int kind = HDW_PAIR_KINDS - 1; kind >= 0; kind--) {
    layer->physics[kind] = layer->physics[0];
    if (settings->uses_grid && hdw_has_pairs(&held->whole, kind))
      hdw_radial_smooth(&layer->physics[kind].radial, settings->grids[kind].cutoff, settings->grids[kind].beta);
  }
  HDW_NEW(&layer->pool, *needed, patches);
  for (int p = 0; p < patches; p++) (*needed)[p] = !settings->uses_grid;
  return hdw_near_plan(&layer->pool, &layer->near, *needed);
}

bool hdw_has_pairs(const hdw_totals *whole, hdw_grid_kind kind) {
  return (kind == HDW_PLANE_GRID || whole->body_patches > 0) &&
         (kind == HDW_BODY_GRID || whole->body_patches < whole->patches);
}

double hdw_layer_cutoff(const hdw_layer_settings *settings) {
  double cutoff = settings->uses_grid ? 0 : INFINITY;
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++) cutoff = fmax(cutoff, settings->grids[kind].cutoff);
  return cutoff;
}

static hdwgf_status list_places(hdw_pool *pool, const hdw_layout *layout, hdw_grid_kind kind, int *count,
                                hdw_grid_place **places) {
  HDW_NEW(pool, *places, layout->count);
  for (int own = 0; own < layout->count; own++)
    if (hdw_grid_takes(kind, hdw_own_patch(layout, own)))
      (*places)[(*count)++] = hdw_place_of(kind, hdw_own_patch(layout, own));
  return HDWGF_OK;
}

static hdwgf_status create_grid(hdw_layer *layer, hdw_grid_kind kind, const hdw_grid_settings *settings) {
  const hdw_layout *layout = layer->near.layout;
  hdw_grid_place *places = NULL;
  int count = 0;
  HDW_TRY_ALL(layout->comm, list_places(&layer->pool, layout, kind, &count, &places));
  return hdw_grid_create(layout->comm, kind, &layer->physics[kind].radial, settings, count, places,
                         &layer->grids[kind]);
}

hdwgf_status hdw_layer_create(const hdw_layout *layout, hdw_medium medium, const hdw_trace *traces,
                              const hdw_layer_settings *settings, hdw_layer *layer) {
  bool *needed = NULL;
  *layer = (hdw_layer){.near = {layout, layer->physics, traces, .is_single = settings->single_precision},
                       .uses_grid = settings->uses_grid};
  HDW_TRY_ALL(layout->comm, plan_near_field(layer, medium, settings, &needed));
  HDW_TRY(hdw_halo_create(&layer->pool, layout, needed, &layer->halo));
  /* Before the weights, since making a grid's tables takes memory for a moment. */
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++)
    if (layer->physics[kind].radial.cutoff > 0) HDW_TRY(create_grid(layer, kind, &settings->grids[kind]));
  return hdw_agree(layout->comm, hdw_near_compute(&layer->pool, &layer->near, &layer->halo.cloud, layer->halo.slots));
}

/* The sources come in blocks that stay in the second-level cache while the patch's nodes pass over them. */
static void sum_all_pairs(const hdw_layer *layer, int own, hdw_results results) {
  enum { BLOCK = 32 * HDW_BATCH };
  const hdw_layout *layout = layer->near.layout;
  const hdw_cloud *cloud = &layer->halo.cloud;
  const int size = hdw_patch_size(hdw_own_patch(layout, own));
  const size_t end = cloud->offsets[cloud->count];
  for (size_t first = 0; first < end; first += BLOCK)
    for (int node = 0; node < size; node++)
      hdw_cloud_sum_trace(cloud, layer->physics, HDW_WHOLE_KERNEL, &layout->nodes[hdw_own_node(layout, own) + node],
                          &layer->near.traces[own], first, first + BLOCK < end ? first + BLOCK : end,
                          hdw_results_from(results, node), size);
}

static void interpolate(const hdw_layer *layer, int own, hdw_results results) {
  const hdw_layout *layout = layer->near.layout;
  const hdw_patch *patch = hdw_own_patch(layout, own);
  const hdw_node *nodes = layout->nodes + hdw_own_node(layout, own);
  const int size = hdw_patch_size(patch);
  hdw_jet jets[HDW_MAX_PATCH_NODES];
  hdw_trace traces[HDW_HALVES];
  memset(jets, 0, (size_t)size * sizeof *jets);
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++)
    if (layer->grids[kind] && hdw_grid_takes(kind, patch))
      hdw_grid_add_patch_jets(layer->grids[kind], patch, nodes, jets);
  for (int k = hdw_split_trace(&layer->near.traces[own], results, traces) - 1; k >= 0; k--)
    for (int node = 0; node < size; node++) {
      double complex value[3];
      hdw_jet_trace(layer->physics->radial.medium, &jets[node], &traces[k], nodes[node].normal, value);
      for (int i = 0; i < patch->dimension && i < 3; i++) results.of[k][i * size + node] += value[i];
    }
}

static void charge(hdw_layer *layer, int part, double *clock) {
  const double now = omp_get_wtime();
  layer->seconds[part] += now - *clock;
  *clock = now;
}

void hdw_layer_apply_halves(hdw_layer *layer, const double complex *density, hdw_results results) {
  const hdw_layout *layout = layer->near.layout;
  hdw_halo *halo = &layer->halo;
  double clock = omp_get_wtime();
  hdw_halo_begin(halo, density);
#pragma omp parallel for schedule(static)
  for (int64_t i = 0; i < hdw_own_unknowns(layout); i++) results.of[0][i] = results.of[1][i] = 0;
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++)
    if (layer->grids[kind]) hdw_grid_spread(layer->grids[kind], &halo->cloud, 0, halo->first_own, layout->count);
  charge(layer, HDW_TIME_SPREAD, &clock);
  hdw_halo_end(halo);
  hdw_arithmetic_of(layer->near.is_single)->apply_near(&layer->near, &halo->cloud, halo->slots, results);
  charge(layer, HDW_TIME_NEAR, &clock);
  hdw_grids_convolve(HDW_PAIR_KINDS, layer->grids);
  charge(layer, HDW_TIME_CONVOLVE, &clock);
#pragma omp parallel for schedule(dynamic)
  for (int own = 0; own < layout->count; own++)
    if (!hdw_trace_is_zero(&layer->near.traces[own]))
      (layer->uses_grid ? interpolate : sum_all_pairs)(
          layer, own, hdw_results_from(results, layout->surface->dimension * hdw_own_node(layout, own)));
  charge(layer, layer->uses_grid ? HDW_TIME_INTERPOLATE : HDW_TIME_PAIRS, &clock);
}

hdw_traffic hdw_layer_traffic(const hdw_layer *layer) {
  hdw_traffic traffic = {0};
  hdw_exchange_count(&layer->halo.values, HDW_BACKWARDS, &traffic);
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++)
    if (layer->grids[kind]) hdw_grid_count(layer->grids[kind], &traffic);
  return traffic;
}

void hdw_layer_destroy(hdw_layer *layer) {
  for (int kind = 0; kind < HDW_PAIR_KINDS; kind++) hdw_grid_destroy(layer->grids[kind]);
  hdw_pool_free(&layer->pool);
  *layer = (hdw_layer){0};
}
