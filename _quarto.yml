# Paths are relative to nbs/, where nbdev finds this file through a link.
project:
  type: website
  output-dir: _site
  resources:
    - site/stix-two-math*

lang: en-GB

format:
  html:
    theme: [default, site/theme.scss]
    css: site/fonts.css
    highlight-style: github
    # The browser sets MathML itself, so equations need no script and no network.
    html-math-method: mathml
    toc: true
    toc-depth: 2
    grid:
      sidebar-width: 310px
      body-width: 800px
      margin-width: 220px

website:
  title: anomaly_ot
  description: Spatial anomaly detection with Gaussian random fields and optimal transport
  page-navigation: true
  sidebar:
    style: docked
    search: true
    collapse-level: 1
    contents:
      - text: Start here
        href: index.ipynb
      - quick_start.ipynb
      - section: One test, one field
        expanded: true
        contents:
          - course/01_annulus.ipynb
          - course/02_gaussian.ipynb
          - course/03_kernel.ipynb
          - course/04_random_field.ipynb
          - course/05_area_average.ipynb
          - course/06_indices.ipynb
      - section: Comparing fields
        expanded: true
        contents:
          - course/07_distance.ipynb
          - course/08_barycenter.ipynb
          - course/09_threshold.ipynb
      - section: Learning from a fleet
        expanded: true
        contents:
          - course/10_fleet_model.ipynb
          - course/11_learning.ipynb
          - course/12_scores.ipynb
          - course/13_diagnosis.ipynb
          - course/14_detector.ipynb
      - section: From verdict to decision
        expanded: true
        contents:
          - course/15_reconstruction.ipynb
          - course/16_drift.ipynb
          - course/17_rakes.ipynb
          - course/18_case_studies.ipynb
      - section: Reference
        contents:
          - reference/input_files.ipynb
          - reference/command.ipynb
          - reference/workbench.ipynb
          - reference/api.ipynb
          - reference/glossary.ipynb
          - reference/measured.ipynb
          - reference/rules.ipynb
          - reference/real_data.ipynb
          - reference/contributing.ipynb
      - section: Inside the package
        contents:
          - auto: inside
