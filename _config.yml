title: Checked Descent
author: ""
copyright: ""
only_build_toc_files: true
exclude_patterns: [".*", _build, build, dist, lib, tests, README.md]

execute:
  # cvxbook.publish.extension executes the notebooks itself, and never uses their stored outputs.
  execute_notebooks: "off"
  stderr_output: warn
  timeout: 300

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

repository:
  url: ""
  branch: main

latex:
  latex_engine: xelatex
  use_jupyterbook_latex: false
  latex_documents:
    targetname: checked-descent.tex

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - cvxbook.publish.extension
    - cvxbook.publish.theme
    - cvxbook.publish.course
    - cvxbook.publish.slides
    - cvxbook.publish.live
  recursive_update: true
  config:
    hide_solutions: false  # true leaves the solutions out of the site and the PDF
    also_in_print:  # the printed edition has the numbered chapters, and these pages
      - chapters/preface
      - chapters/reading-a-proof
      - chapters/reference/rates
      - chapters/reference/notation
      - chapters/reference/concordance
      - chapters/reference/bibliography
    exercise_style: solution_follow_exercise
    language: en
    project: Checked Descent
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
    autodoc_member_order: bysource
    autodoc_typehints: none
    autodoc_inherit_docstrings: false
    autodoc_preserve_defaults: true
    add_module_names: false
    toc_object_entries: false
    html_domain_indices: false
    html_use_index: false
    html_theme_options:
      navbar_persistent: []
