title: Model-based survey estimation
author: The superpop developers
copyright: "2026"
exclude_patterns: [.venv, .git, ".*_cache", build, tests, superpop]

execute:
  # Every build runs every page: a cached page would hide a broken package.
  execute_notebooks: force
  run_in_temp: true
  timeout: 900
  # A warning that a page does not expect and catch fails the build.
  stderr_output: warn

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

latex:
  use_jupyterbook_latex: false

bibtex_bibfiles: [book/references.bib]

sphinx:
  local_extensions:
    superpop_book: book/_ext
  config:
    # In full, to leave out Thebe, whose script fails on every page.
    extensions:
      - jupyter_book
      - myst_nb
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx_book_theme
      - sphinx_comments
      - sphinx_copybutton
      - sphinx_design
      - sphinx_exercise
      - sphinx_external_toc
      - sphinx_proof
      - sphinx_togglebutton
      - sphinx-mathjax-offline
      - sphinxcontrib.bibtex
      - superpop_book
    language: en
    include_patterns: ["book/**"]
    myst_heading_anchors: 3
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nb_code_prompt_show: Show {type}
    nb_code_prompt_hide: Hide {type}

    numfig_format: {figure: Figure %s, table: Table %s}
    prf_realtyp_to_countertyp:
      {lemma: theorem, proposition: theorem, corollary: theorem}
    bibtex_reference_style: author_year_round
    bibtex_default_style: plain

    autodoc_member_order: bysource
    autodoc_typehints: none
    default_role: literal
    napoleon_google_docstring: false
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    # Types in docstrings name other libraries, to which an offline site cannot link.
    nitpick_ignore_regex: [["py:class", ".*"]]

    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_favicon: book/_static/favicon.svg
    html_domain_indices: false
    html_use_index: false
    # Summaries are fetched, which a browser refuses to a page opened from disk.
    html_show_search_summary: false
    html_theme_options:
      # The theme's default doubles the search box and disables the phone menu.
      navbar_persistent: []
      home_page_in_toc: true
      search_bar_text: Search this book
      use_fullscreen_button: false
