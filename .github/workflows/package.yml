# Builds each platform's installer, installs it, and runs the installed program's self-test.
name: Package

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  package:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-24.04, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - if: runner.os == 'Linux'
        run: >
          sudo apt-get update && sudo apt-get install -y libegl1 libgl1 libxkbcommon-x11-0 libdbus-1-3
          libxcb-cursor0 libxcb-icccm4 libxcb-keysyms1 libxcb-shape0
      - if: runner.os == 'Windows'
        run: choco install nsis --no-progress

      - run: python bootstrap.py package

      - if: runner.os == 'Linux'
        run: sudo apt-get install -y ./dist/*.deb && obligor self-test
      - if: runner.os == 'Windows'
        run: |
          Start-Process (Get-Item dist/*-setup.exe).FullName -ArgumentList /S -Wait
          & "$env:LOCALAPPDATA\Programs\Obligor\obligor.exe" self-test
      - if: runner.os == 'macOS'
        run: hdiutil attach dist/*.dmg && /Volumes/Obligor/Obligor.app/Contents/MacOS/obligor self-test

      - uses: actions/upload-artifact@v4
        with:
          name: obligor-${{ runner.os }}
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/*-setup.exe
            dist/*.dmg
