# A rigid sphere in an elastic solid over a rigid plane, with the paper's material and frequency.
# docs/tutorial.md walks through this file, and docs/case-file.md lists every key.
dimension: 3
material: {lambda: 2, mu: 1, density: 1}
omega: 4*pi       # the S wavelength is 0.5, and the P wavelength 1
tolerance: 1e-3   # the largest error at the receivers, over the largest displacement there

ground: {boundary: rigid}   # the plane z = 0; the solid fills z > 0
obstacles:
  - {shape: sphere, center: [0, 0, 1], radius: 0.52}

sources:
  - p: {theta: 45 deg}   # a plane P wave that travels down and towards +x

receivers:
  slice: {grid: {min: [-2.5, 0, 0], max: [2.5, 0, 3], counts: [201, 1, 121]}}
