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
      - index.ipynb
      - quick_start.ipynb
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
          - detection/paper_rule.ipynb
          - detection/detector.ipynb
          - detection/screening.ipynb
      - section: The fleet method
        contents:
          - detection/layouts.ipynb
          - detection/fleet_model.ipynb
          - detection/variance_laws.ipynb
          - detection/fleet_learning.ipynb
          - detection/fleet_baseline.ipynb
          - detection/real_scatter.ipynb
          - detection/fault_shapes.ipynb
          - detection/heavy_tails.ipynb
          - detection/evidence.ipynb
          - detection/calibration.ipynb
          - detection/training.ipynb
          - detection/diagnosis.ipynb
          - detection/assessment.ipynb
          - detection/fleet_rule.ipynb
      - section: Case studies
        contents:
          - case_studies/simulator.ipynb
          - case_studies/faults.ipynb
          - case_studies/scenarios.ipynb
          - case_studies/engine_a.ipynb
          - case_studies/engine_b.ipynb
          - case_studies/engine_c.ipynb
          - case_studies/engine_d.ipynb
          - case_studies/engine_e.ipynb
          - case_studies/five_builds.ipynb
          - case_studies/real_data.ipynb
      - section: Explorers
        contents:
          - explorers/field_explorer.ipynb
          - explorers/barycenter_explorer.ipynb
          - explorers/geodesic_explorer.ipynb
          - explorers/detector_explorer.ipynb
          - explorers/screening_explorer.ipynb
          - explorers/app.ipynb
      - section: Figures and reports
        contents:
          - plots/canvas.ipynb
          - plots/maps.ipynb
          - plots/profiles.ipynb
          - plots/transport.ipynb
          - report/page.ipynb
      - section: Files
        contents:
          - io/tables.ipynb
          - io/storage.ipynb
      - section: Reference
        contents:
          - reference/input_files.ipynb
          - reference/command.ipynb
          - reference/api.ipynb
          - reference/measured.ipynb
          - reference/glossary.ipynb
          - reference/contributing.ipynb
      - section: Inside the readers
        contents:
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
      - section: Inside the views
        contents:
          - explorers/explorer.ipynb
          - explorers/controls.ipynb
          - explorers/upload.ipynb
          - explorers/dashboard.ipynb
          - report/text.ipynb
          - report/figures.ipynb
      - section: Inside the command
        contents:
          - cli/main.ipynb
          - cli/arguments.ipynb
          - cli/inputs.ipynb
          - cli/commands.ipynb
          - cli/outputs.ipynb
          - cli/terminal.ipynb
          - cli/as_module.ipynb
      - section: Foundations
        contents:
          - support/errors.ipynb
          - support/compute.ipynb
          - support/files.ipynb
          - detection/saved_rules.ipynb
