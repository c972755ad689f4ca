# For conda and Binder. The dependencies are in pyproject.toml, and their versions in constraints.txt.
name: tdalib
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .
