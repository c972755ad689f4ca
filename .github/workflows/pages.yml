# Publishes the committed notebooks, without running them. In the repository's settings, set Pages to "GitHub Actions".
name: Pages
on:
  push:
    branches: [main]
  workflow_dispatch:
permissions:
  contents: read
  pages: write
  id-token: write
concurrency: pages
jobs:
  publish:
    runs-on: ubuntu-latest
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v6
        with:
          python-version: "3.12"
      - run: pip install --constraint constraints.txt --editable .
      - run: python -m tdalib.runner.site results/site
      - uses: actions/upload-pages-artifact@v5
        with:
          path: results/site
      - id: deploy
        uses: actions/deploy-pages@v5
