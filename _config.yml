title: netdyn
author: the netdyn developers
copyright: "2026"
description: >-  # The PDF's abstract.
  Extroverts and introverts each add or cut links toward a preferred number of contacts. Platini and
  Zia found that the ratio of cross links to links among introverts then passes from 1 to 5 to 3, in
  three regimes. We replicate this independently, by simulation and by their mean field, derive the
  three integers for equal and equally active groups from one counting argument, and test their
  formulas along a path of ever larger networks. Three results are misprinted, and the other main
  formulas hold, at least in a limit. Unwanted links queue up at an introvert, so the formulas for
  its links also need a large preferred degree, which the paper does not state. Shifting each
  preferred degree by the mean length of its queue corrects the steady mean degrees of a large
  network. For a rigid rule and degrees of several links we found two exceptions: the final state of
  a small minority of extroverts, and the links among introverts in the second regime, if the
  extroverts are a large majority. The ratio's slow drift above 5, which the paper leaves open,
  comes from extroverts running out of one another. In a large network it has a closed form, while
  the introverts' queue is short and they keep up. A theory of the distribution of degrees, with no
  fitted parameter, follows the simulation and predicts its fluctuations and its relaxation time. It
  is less accurate in tiny networks. Apart from those, we saw it fail only for nearly equal groups
  whose extroverts want many more links than their own group can give. The final state is no
  equilibrium, and we measure its entropy production. We end with more kinds of people, homophily
  and an epidemic. We claim no priority for what goes beyond their paper.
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
    links: book/_ext
    pdf: book/_ext
    phones: book/_ext
    repository: book/_ext
    stand_ins: book/_ext
    search: book/_ext
    typesetting: book/_ext
    live_figure: book/_ext
  config:
    html_static_path: [book/_static]
    html_scaled_image_link: false
    html_show_search_summary: false  # book/_static/search.js writes the excerpts.
    # Of an example with prompts, the button copies only the code.
    copybutton_prompt_text: '>>> |\.\.\. '
    copybutton_prompt_is_regexp: true
    mathjax_path: tex-svg-full.js
    # No formula is a stop of the Tab key. A wide one wraps or shrinks, or scrolls with its table.
    mathjax3_config: {options: {menuOptions: {settings: {inTabOrder: false}}}}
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
