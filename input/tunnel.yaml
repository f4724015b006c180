# An unlined tunnel in soft rock, in SI units: metres, seconds, kilograms, and so pascals. Read y as depth.
dimension: 2
material: {vp: 1500, vs: 800, density: 2200}
frequency: 50   # Hz; the S wavelength is 16 m
ground: {boundary: free}
obstacles:
  - {shape: circle, center: [0, 20], radius: 5, boundary: free}
sources:
  - s: {amplitude: 1e-3, theta: 20 deg}              # a plane wave of 1 mm from below
  - force: {position: [-15, 0], vector: [0, 1e5]}    # a line load of 100 kN/m on the surface
receivers:
  section: {grid: {min: [-40, 0], max: [40, 40], counts: [241, 121]}}
  surface: {line: {from: [-40], to: [40], count: 160}, on_ground: true}
output: {stress: true}
