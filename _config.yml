title: netdyn
author: the netdyn developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [.venv, node_modules, _build, .pytest_cache, "**.ipynb_checkpoints"]

execute:
  execute_notebooks: "off"  # book/_ext/chapters.py runs them all, side by side.
  stderr_output: error

sphinx:
  extra_extensions: [sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    assets: book/_ext
    chapters: book/_ext
    folds: book/_ext
    pdf: book/_ext
    repository: book/_ext
    typesetting: book/_ext
    live_figure: book/_ext
  config:
    html_static_path: [book/_static]
    html_scaled_image_link: false
    mathjax_path: tex-svg-full.js
    autodoc_typehints: none
    autodoc_member_order: bysource
    # Fields and parameters that share a description are listed once, together.
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
    # Explorers offer a widget and plain HTML. The book takes the HTML and needs no widget scripts.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: [[html, text/html, 0]]
