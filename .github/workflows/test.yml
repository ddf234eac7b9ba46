# Runs the tests on three systems. For a published release it also builds the Windows folder, tests it and attaches it.
name: Test and ship

on:
  push:
    branches: [main]
  pull_request:
  release:
    types: [published]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest, ubuntu-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python scripts/test.py
      - run: python scripts/test.py benchmarks

  windows-folder:
    if: github.event_name == 'release'
    needs: test
    runs-on: windows-latest
    timeout-minutes: 45
    permissions:
      contents: write
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: curl --fail --location --output python.zip https://www.python.org/ftp/python/3.12.9/python-3.12.9-embed-amd64.zip
      - run: python scripts/build_portable.py --python python.zip --output navsurvey-windows.zip
      - run: python scripts/test_windows.py navsurvey-windows.zip
        env:
          PYTHONIOENCODING: utf-8
      - run: gh release upload "$GITHUB_REF_NAME" navsurvey-windows.zip --clobber
        env:
          GH_TOKEN: ${{ github.token }}
