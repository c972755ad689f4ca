# For conda and Binder. The dependencies are in pyproject.toml, and their versions in constraints.txt.
name: tdalib
channels:
  - conda-forge
dependencies:
  - python=3.12  # Binder reads one version, not a range
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
