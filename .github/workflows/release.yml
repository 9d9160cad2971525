name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-dotnet@v5
        with:
          global-json-file: global.json
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install build
      - run: ./release.sh
      - uses: actions/upload-artifact@v7
        with:
          name: release
          path: artifacts/release

  try:
    needs: build
    strategy:
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/download-artifact@v7
        with:
          name: release
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: |
          pip install --no-index --find-links . allot
          allot example jobs > jobs.json
          allot plan jobs.json
          allot plan jobs.json --policy stock-cancel
