site_name: priorbound
site_dir: build/site
exclude_docs: "*.py*"
extra_css: [site/manual.css]
use_directory_urls: false
strict: true

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false  # web fonts would need a network
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search:
      separator: '[\s\-.,:=()]+'
  - mkdocstrings:
      handlers:
        python:
          options:
            extensions: [docs/site/signatures.py]
            docstring_style: null
            filters: ["!^_"]
            inherited_members: true
            line_length: 88
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_heading: true
            show_root_members_full_path: true
            show_signature_annotations: true
            show_source: false
            signature_crossrefs: true

nav:
  - Contents: index.md
  - tutorial.md
  - glossary.md
  - Guides:
      - guide/advice.md
      - guide/tables.md
      - guide/auditing.md
      - guide/fault-trees.md
      - guide/systems.md
      - guide/belief.md
      - guide/conformance.md
      - guide/verifying.md
  - Commands and formats:
      - guide/commands.md
      - guide/files.md
      - guide/problems.md
      - guide/reports.md
      - guide/limits.md
  - Python:
      - guide/python.md
      - guide/distributions.md
      - guide/functionals.md
      - API reference:
          - api/index.md
          - api/core.md
          - api/reference.md
          - api/fast.md
          - api/results.md
          - api/audit.md
  - Methods:
      - methods/papers.md
      - errata.md
      - methods/certificates.md
      - methods/reference-solver.md
      - methods/fast-solver.md
      - methods/mean-variance.md
      - methods/quantiles.md
      - methods/data-book.md
      - methods/fault-trees.md
      - methods/systems.md
      - methods/belief.md
      - methods/numerics.md
  - Project:
      - performance.md
      - development.md
