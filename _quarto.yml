# Paths are relative to nbs/. `make docs` copies this file beside the prepared pages.
project:
  type: website
  output-dir: _site

format:
  html:
    theme: default
    css: site.css
    toc: true
    toc-depth: 2
    lang: en-GB

website:
  title: anomaly_ot
  description: Spatial anomaly detection with Gaussian random fields and optimal transport
  page-navigation: true
  sidebar:
    style: docked
    search: true
    collapse-level: 1
    contents:
      - section: Fields
        contents:
          - fields/annulus.ipynb
          - fields/survey.ipynb
          - fields/gaussian.ipynb
          - fields/grid.ipynb
          - fields/kernel.ipynb
          - fields/random_field.ipynb
          - fields/hyperparameters.ipynb
          - fields/inference.ipynb
          - fields/blind_spots.ipynb
          - fields/area_average.ipynb
      - section: Transport
        contents:
          - transport/coordinates.ipynb
          - transport/compression.ipynb
          - transport/distance.ipynb
          - transport/maps.ipynb
          - transport/geodesic.ipynb
          - transport/descent.ipynb
          - transport/barycenter.ipynb
          - transport/simplex.ipynb
      - section: Detection
        contents:
          - detection/threshold.ipynb
          - detection/layouts.ipynb
          - detection/fleet_model.ipynb
          - detection/variance_laws.ipynb
          - detection/fleet_learning.ipynb
          - detection/fleet_baseline.ipynb
          - detection/evidence.ipynb
          - detection/calibration.ipynb
          - detection/training.ipynb
      - section: Files
        contents:
          - io/tables.ipynb
          - io/options.ipynb
          - io/numbers.ipynb
          - io/sheets.ipynb
          - io/sources.ipynb
          - io/headers.ipynb
          - io/cells.ipynb
          - io/positions.ipynb
          - io/long_tables.ipynb
          - io/wide_tables.ipynb
          - io/assembly.ipynb
      - section: Views
        contents:
          - views/canvas.ipynb
          - views/maps.ipynb
          - views/profiles.ipynb
          - views/transport_plots.ipynb
      - section: Case studies
        contents:
          - case_studies/simulator.ipynb
          - case_studies/faults.ipynb
      - section: Reference
        contents:
          - reference/input_files.ipynb
          - reference/api.ipynb
          - reference/glossary.ipynb
          - reference/contributing.ipynb
      - section: Appendix
        contents:
          - support/errors.ipynb
          - support/compute.ipynb
          - support/files.ipynb
