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
      # The chapters of the sections whose id starts with "course" are numbered, in this order.
      - section: One test, one field
        id: course-fields
        expanded: true
        contents:
          - fields/annulus.ipynb
          - fields/gaussian.ipynb
          - fields/kernel.ipynb
          - fields/random_field.ipynb
          - fields/area_average.ipynb
          - fields/indices.ipynb
      - section: Comparing fields
        id: course-transport
        expanded: true
        contents:
          - transport/distance.ipynb
          - transport/barycenter.ipynb
          - detection/threshold.ipynb
      - section: Learning from a fleet
        id: course-fleet
        expanded: true
        contents:
          - fleet/model.ipynb
          - fleet/learning.ipynb
          - detection/scores.ipynb
          - detection/diagnosis.ipynb
          - detection/detector.ipynb
      - section: From verdict to decision
        id: course-decisions
        expanded: true
        contents:
          - fleet/reconstruction.ipynb
          - detection/drift.ipynb
          - planning/rakes.ipynb
          - case_studies/engines.ipynb
      - section: Reference
        contents:
          - reference/input_files.ipynb
          - reference/command.ipynb
          - reference/workbench.ipynb
          - reference/api.ipynb
          - reference/glossary.ipynb
          - reference/measured.ipynb
          - case_studies/real_data.ipynb
          - reference/contributing.ipynb
      # Every other notebook, found by pattern. `!(a|b)` leaves out those that are listed above.
      - section: Inside the package
        contents:
          # One pattern for these folders, since Quarto fails on a pattern that matches nothing.
          - auto: "{fields,transport,fleet,detection,planning,case_studies}/!(\
              annulus.|gaussian.|kernel.|random_field.|area_average.|indices.|\
              distance.|barycenter.|threshold.|model.|learning.|scores.|diagnosis.|detector.|\
              reconstruction.|drift.|rakes.|engines.|real_data.)"
          - section: Reading and saving
            contents:
              - auto: io/*
          - section: Figures and reports
            contents:
              - auto: [plots/*, report/*]
          - section: Explorers
            contents:
              - auto: explorers/*
          - section: The command
            contents:
              - auto: cli/*
          - auto: support/*
