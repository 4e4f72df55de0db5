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
          - auto: "course/0[1-6]_*"
      - section: Comparing fields
        expanded: true
        contents:
          - auto: "course/0[7-9]_*"
      - section: Learning from a fleet
        expanded: true
        contents:
          - auto: "course/1[0-4]_*"
      - section: From verdict to decision
        expanded: true
        contents:
          - auto: "course/1[5-9]_*"
      - section: Reference
        contents:
          - reference/input_files.ipynb
          - reference/command.ipynb
          - reference/workbench.ipynb
          - reference/api.ipynb
          - reference/glossary.ipynb
          - reference/measured.ipynb
          - reference/real_data.ipynb
          - reference/contributing.ipynb
      - section: Inside the package
        contents:
          - auto: inside
