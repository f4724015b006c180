# The semicircular canyon in traction-free ground, a standard test in seismology. Read y as depth.
dimension: 2
material: {vp: 2, vs: 1, density: 1}   # Poisson's ratio is 1/3
omega: pi                              # the canyon is one S wavelength wide
ground:
  boundary: free
  features:
    - {shape: semicircle, radius: 1}
sources:
  - s: {theta: 0}
  - p: {theta: 0}
  - rayleigh: {amplitude: 1}   # a surface wave that travels towards +x
receivers:
  surface: {line: {from: [-4], to: [4], count: 401}, on_ground: true}   # follows the canyon's floor
  section: {grid: {min: [-4, 0], max: [4, 3], counts: [241, 91]}}
