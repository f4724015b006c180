# The hemispherical canyon in traction-free ground. Read z as depth.
dimension: 3
material: {vp: sqrt(3), vs: 1, density: 1}   # Poisson's ratio is 1/4
omega: 0.75*pi                               # the canyon is three quarters of an S wavelength wide
tolerance: 1e-2
ground:
  boundary: free
  features:
    - {shape: hemisphere, radius: 1}
sources:
  - s: {theta: 0, polarization: sv}
receivers:
  map: {grid: {min: [-3, -3], max: [3, 3], counts: [60, 60]}, on_ground: true}
  profile: {line: {from: [-3, 0], to: [3, 0], count: 120}, on_ground: true}
