name: checks

on: [push, pull_request]

permissions:
  contents: read

jobs:
  newest:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
        python: ["3.11", "3.13"]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install ".[test]"
      - run: frictionlab demo
      - run: python -m pytest
      - run: python -m pytest benchmarks

  linted-and-lowest:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    env:
      FRICTIONLAB_TEST_BROWSER: required
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python .ci/check.py --no-tests
      - run: python .ci/check.py --lowest

  windows-folder:
    runs-on: windows-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: python .ci/windows/build.py
      - run: Expand-Archive (Get-Item dist/*.zip) $env:RUNNER_TEMP/unpacked
      - run: '& "$env:RUNNER_TEMP/unpacked/frictionlab/frictionlab.exe" demo'
      - uses: actions/upload-artifact@v4
        with:
          name: frictionlab-windows
          path: dist/*.zip
