# On a tag: publishes the site to GitHub Pages, and attaches the program for each system to the tag's release.
name: Release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

jobs:
  site:
    runs-on: ubuntu-latest
    permissions:
      contents: read
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    outputs:
      address: ${{ steps.deployment.outputs.page_url }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup target add wasm32-unknown-unknown
      - run: web/build
      - uses: actions/upload-pages-artifact@v3
        with:
          path: target/web
      - id: deployment
        uses: actions/deploy-pages@v4

  program:
    # Its links lead to the site, if that could be published.
    needs: site
    if: ${{ !cancelled() }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-22.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable
      - run: cargo install --locked --path . --root package
        env:
          MATHSCAPE_SITE: ${{ needs.site.outputs.address }}
      - run: |
          cp README.md LICENSE-* package/bin
          tar -czf "mathscape-$GITHUB_REF_NAME-$RUNNER_OS-$RUNNER_ARCH.tar.gz" -C package/bin .
      - uses: actions/upload-artifact@v4
        with:
          name: program-${{ matrix.os }}
          path: mathscape-*.tar.gz

  release:
    needs: program
    if: ${{ !cancelled() && needs.program.result == 'success' }}
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: program-*
          merge-multiple: true
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes mathscape-*.tar.gz
        env:
          GH_TOKEN: ${{ github.token }}
