# Shows what the pinned tests on Linux cannot, before any reader meets it.
name: Test on other versions and systems

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

env:
  PACKAGE_TESTS: tests --ignore tests/book --ignore tests/test_project.py --ignore tests/test_setup.py

jobs:
  # What `make lock` would break.
  newest:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.14"]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: bash .ci/run PINS=

  # Whether the lower bounds in pyproject.toml are true.
  lowest:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: pip install --constraint pins.txt uv
      # The oldest Matplotlib calls what later versions of pyparsing warn of.
      - run: uv pip install --system --resolution lowest-direct --editable ".[quick]" "pyparsing==3.2.*"
      - run: pytest --numprocesses auto --dist loadfile ${{ env.PACKAGE_TESTS }}

  systems:
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        system: [windows-latest, macos-latest]
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: pip install --constraint pins.txt --editable ".[quick]"
      - run: pytest --numprocesses auto --dist loadfile ${{ env.PACKAGE_TESTS }}
