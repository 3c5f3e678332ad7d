# A tag such as v1.2.0 publishes the add-on repository as the branch `addon`, and the tarball with a release.
name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: write
jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 24
      - name: Check that the tag is the package's version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: npm test
      - run: npm run addon -- "$RUNNER_TEMP/repository"
      - run: scripts/publish-addon.sh "$RUNNER_TEMP/repository" "$GITHUB_REF_NAME"
      - name: Attach the tarball to a release
        run: gh release create "$GITHUB_REF_NAME" "$(npm pack --silent)" --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
