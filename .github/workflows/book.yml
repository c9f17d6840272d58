name: Test and publish

on: [push, pull_request]

permissions:
  contents: read

# A newer push to a branch ends the run of an older one, so that they cannot publish out of order.
# On main it waits instead, as a deployment that has begun should finish.
concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: ${{ github.ref != 'refs/heads/main' }}

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - name: Run the tests, and nbval on every chapter
        if: github.ref != 'refs/heads/main'
        run: bash .ci/run
      # The build runs the chapters and prints the PDF. The tests then take both from the built
      # book, and compare its outputs with the saved ones as nbval would.
      - name: Build the book, and run the tests on it
        if: github.ref == 'refs/heads/main'
        run: |
          make pdf
          NETDYN_SITE=_build/html bash .ci/run CHAPTERS=
      - if: github.ref == 'refs/heads/main'
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # Once, in the repository's Settings > Pages, set Source to "GitHub Actions".
  publish:
    if: github.event_name == 'push' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 30
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      # An old run can be started again by hand, and must not replace a newer site.
      - id: main
        run: |
          newest=$(gh api "repos/$GITHUB_REPOSITORY/commits/main" --jq .sha)
          echo "newest=$newest" >> "$GITHUB_OUTPUT"
        env:
          GH_TOKEN: ${{ github.token }}
      - id: deploy
        if: steps.main.outputs.newest == github.sha
        uses: actions/deploy-pages@v5
