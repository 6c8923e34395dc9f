# GitHub disables a file with a schedule after 60 days without a commit, so this has a file of its own.
name: Newest libraries

on:
  schedule:
    - cron: "17 5 1 * *"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  # `pip install .` takes the newest release of each library, and not the locked one.
  unlocked:
    runs-on: ubuntu-latest
    strategy:
      fail-fast: false
      matrix:
        python: ["3.11", "3.12", "3.13", "3.14"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - run: pip install --editable '.[dev,benchmark,slurm]'
      - run: pytest
