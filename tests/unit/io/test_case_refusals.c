#include "input_support.h"

static void bad_text(void **state) {
  (void)state;
  const char *cases[][2] = {
      {"", "case:1: the case is empty"},
      {"- 1", "but found a list"},
      {CASE_2D "omega: 4", "case:5: omega: repeated key, first given on line 3"},
      {CASE_2D "OMEGA: 4", "case:5: OMEGA: repeated key, first given on line 3"},
      {CASE_2D "frequency: 4", "case:5: frequency: conflicts with 'omega'"},
      {CASE_2D "tolerence: 1e-3", "case:5: tolerence: unknown key; did you mean 'tolerance'?"},
      {CASE_2D "window:\n  flat: 0.5\n  centre: 0", "case:7: window.centre: unknown key; did you mean 'center'?"},
      {CASE_2D "window: {flat: 0,5}", "decimal point"},
      {CASE_2D "window: {flat:0.5}", "space after the colon"},
      {CASE_2D "window:\n\tflat: 0.5", "not tabs"},
      {CASE_2D "window: {flat: 0.5", "not valid YAML"},
      {CASE_2D "---\nomega: 2", "case:6: a second document"},
      {CASE_2D "receivers: {caf\xE9: {points: [[0, 1]]}}", "save the file as UTF-8"},
      {CASE_2D "window: &a {flat: *a}", "no finished anchor"},
      {CASE_2D "ground: {boundary: free}\nmethod: {formulation: hd}", "applies to rigid boundaries"},
      {"dimension: 2\nground: {boundary: free}\nomega: 1\nsources: [rayleigh: {phi: 1}]\n" MATERIAL, "0 or 180 deg"},
      {"a: [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "limit of 32 levels"},
      {"- &a [1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]\n- &b [*a, *a, *a, *a, *a, *a, *a, *a, *a, "
       "*a]\n"
       "- &c [*b, *b, *b, *b, *b, *b, *b, *b, *b, *b]\n- &d [*c, *c, *c, *c, *c, *c, *c, *c, *c, *c]\n"
       "- &e [*d, *d, *d, *d, *d, *d, *d, *d, *d, *d]\n- &f [*e, *e, *e, *e, *e, *e, *e, *e, *e, *e]",
       "limit of 2000000 values"}};
  hdw_problem problem;
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(resolve_text(cases[i][0], NULL, NULL, &problem, NULL), cases[i][1]);
}

static void bad_values(void **state) {
  (void)state;
  const char *cases[][3] = {
      {"dimension", "4", "from 2 to 3"},
      {"omega", "0", "case (as set): omega: must be positive"},
      {"omega", ".nan", "finite number"},
      {"omega", "1+i", "must be real"},
      {"omega", "1e60", "limit"},
      {"omega", "[]", "from 1 to"},
      {"omega", "", "value is empty"},
      {"omega", "{from: 1, to: 2, count: 1}", "omega.count"},
      {"omega.x", "1", "has no part"},
      {"window..flat", "1", "expected a key"},
      {"tolerance", "1e-13", "from 1e-12 to 0.1"},
      {"tolerance", "0.2", "from 1e-12 to 0.1"},
      {"material.lambda", "-0.7", "impossible material"},
      {"material", "{vp: 1.1, vs: 1, density: 1}", "impossible material"},
      {"material", "{young: 1, poisson: 0.5, density: 1}", "impossible material"},
      {"material.vp", "3", "just one pair"},
      {"material.rho", "3", "did you mean 'density'"},
      {"material.density", "null", "'density' is missing"},
      {"sources", "[]", "at least one"},
      {"sources.0.p.amplitude", "0", "not zero"},
      {"sources.0.p.theta", "45", "write '45 deg'"},
      {"sources.0.p.theta", "-90 deg", "less than 90 degrees"},
      {"sources.0.p.phi", "45", "write '45 deg'"},
      {"sources.0.p.phi", "{from: 1, to: 60 deg, count: 5}", "phi.from: has no unit"},
      {"sources", "{p: , s: {}}", "is empty"},
      {"sources", "p: {theta: {from: 0, to: 1, count: 1000}, phi: {from: 0, to: 1, count: 1000}}", "limit"},
      {"sources.0.s", "{theta: 0.3, polarization: [1, 0, 0]}", "must be normal to the direction"},
      {"sources.0.s.polarization", "[0, 0, 0]", "cannot be zero"},
      {"sources.0.rayleigh", "{}", "boundary: free"},
      {"obstacles", "{shape: circle}", "is a 2D shape"},
      {"obstacles", "{shape: spere}", "did you mean 'sphere'"},
      {"obstacles", "{shape: sphere, center: [0, 1], radius: 1}", "expected 3 numbers"},
      {"obstacles", "{shape: sphere, center: [0, 0, 2], scale: 1}", "obstacles[0].scale: unknown key"},
      {"obstacles", "{shape: bean, center: [0, 0, 2], rotate: [1, 0, 9 deg]}", "has no unit"},
      {"obstacles", "{shape: mesh, file: absent.msh}", "obstacles[0].file: cannot open absent.msh"},
      {"obstacles", "{shape: mesh, file: ., translate: [0, 0, 1]}", "cannot read"},
      {"ground.features", "{shape: hemisphere, radius: 1, center: [0, 0, 1]}", "leave out its height"},
      {"receivers", "{a/b: {points: [[0, 0, 1]]}}", "no /"},
      {"receivers.a.points", "[]", "no points"},
      {"receivers.a.points", "[0, 0, 1]", "[[x, y, z]]"},
      {"receivers.a.grid", "{min: [0, 0, 0], max: [1, 1, 1], counts: [2, 1, 2]}", "axis 2"},
      {"receivers.a.grid", "{min: [0, 0, 0], max: [1, 1, 1], counts: [1e7, 1e7, 1e7]}", "limit"},
      {"far_field.directions", "[[1, 0, 0]]", "into the solid"},
      {"window.flat", "1", "below 1"},
      {"mesh.order", "7.5", "whole number"},
      {"method.correction", "maybe", "expected one of: true, false"}};
  hdw_problem problem;
  for (int i = 0; i < COUNT(cases); i++)
    assert_refused(resolve_text(CASE_3D, cases[i][0], cases[i][1], &problem, NULL), cases[i][2]);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(bad_text), cmocka_unit_test(bad_values)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
