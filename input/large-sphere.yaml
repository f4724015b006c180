# A rigid sphere 32 shear wavelengths across, over rigid ground: more than a million unknowns.
# benchmarks/large_sphere.py solves it and checks the answer.
dimension: 3
material: {lambda: 2, mu: 1, density: 1}
omega: 2*pi                                # a shear wavelength of 1
tolerance: 1e-3
obstacles:
  - {shape: sphere, center: [0, 0, 22], radius: 16}
sources:
  - p: {theta: 30 deg}
receivers:
  slice: {grid: {min: [-48, 0, 0.125], max: [48, 0, 44.125], counts: [577, 1, 265]}}
