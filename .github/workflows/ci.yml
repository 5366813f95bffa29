name: CI

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - uses: mamba-org/setup-micromamba@v2
      - run: .ci/run
        env:
          DPQ_REQUIRE_SQLSERVER: "1"

  sqlserver:
    strategy:
      fail-fast: false
      matrix:
        version: [2017, 2019, 2022, 2025]
    # The container of 2017 crashes on GitHub's Ubuntu runners (microsoft/mssql-docker#899), so it runs on Windows.
    runs-on: ${{ matrix.version == 2017 && 'windows-2022' || 'ubuntu-24.04' }}
    timeout-minutes: 45
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - if: runner.os == 'Windows'
        uses: tediousjs/setup-sqlserver@v4
        with:
          sqlserver-version: ${{ matrix.version }}
      - if: runner.os == 'Windows'
        run: >-
          echo "DPQ_TEST_SQLSERVER=Server=localhost;Integrated Security=true;TrustServerCertificate=true"
          >> "$GITHUB_ENV"
      - run: |
          name=FullyQualifiedName
          dotnet test --filter "$name~.ServerTests.|$name~.SqlServerRemoteTests.|$name~.SqlServerLedgerTests."
        env:
          DPQ_REQUIRE_SQLSERVER: "1"
          DPQ_TEST_SQLSERVER_VERSION: ${{ matrix.version }}

  packages:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - name: Check that the tag names the version
        if: github.ref_type == 'tag'
        run: test "$GITHUB_REF_NAME" = "v$(dotnet msbuild src/Cli -getProperty:Version)"
      - run: dotnet pack --output artifacts/packages -p:ToolPlatforms=all
      - run: dotnet tool install dpq --source artifacts/packages --tool-path artifacts/tool
      - run: |
          mkdir -p artifacts/sqlserver
          cp sql/sqlserver/*.sql artifacts/sqlserver
          artifacts/tool/dpq sqlserver script > artifacts/sqlserver/install.sql
          artifacts/tool/dpq sqlserver script --trust-only > artifacts/sqlserver/trust.sql
      - uses: actions/upload-artifact@v4
        with:
          name: packages
          path: artifacts/packages
      - uses: actions/upload-artifact@v4
        with:
          name: sqlserver
          path: artifacts/sqlserver

  # Each platform builds the extension, and installs both it and the tool as a user would.
  platform:
    needs: packages
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-24.04, rid: linux-x64 }
          - { os: ubuntu-24.04-arm, rid: linux-arm64 }
          - { os: macos-latest, rid: osx-arm64 }
          - { os: windows-latest, rid: win-x64 }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - if: runner.os == 'Linux'
        uses: mamba-org/setup-micromamba@v2
      - if: runner.os == 'Linux'
        run: .ci/extension
      - if: runner.os != 'Linux'
        run: |
          dotnet publish src/DuckDbFunctions -c Release -r ${{ matrix.rid }} -o artifacts/extension
          (cd tests/node && npm install --no-package-lock)
          packaging/repository artifacts/repository artifacts/extension/dp_quantiles.duckdb_extension
          for client in duckdb-2.0 duckdb-1.5 duckdb-1.4; do
            node tests/node/check.mjs artifacts/extension/dp_quantiles.duckdb_extension "$client"
            node tests/node/install.mjs artifacts/repository "$client"
          done
      - uses: actions/upload-artifact@v4
        with:
          name: extension-${{ matrix.rid }}
          path: artifacts/extension/dp_quantiles.duckdb_extension
      - uses: actions/download-artifact@v4
        with:
          name: packages
          path: artifacts/packages
      - run: >-
          dotnet tool exec dpq --yes --source artifacts/packages --
          query "SELECT dp_median(range, 1.0) FROM range(1000)"

  release:
    if: github.ref_type == 'tag'
    needs: [test, sqlserver, platform]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
      pages: write
      id-token: write
    environment: github-pages
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-dotnet@v4
        with:
          global-json-file: global.json
      - uses: actions/download-artifact@v4
        with:
          path: artifacts
      - name: Gather the files
        run: |
          packaging/repository artifacts/repository artifacts/extension-*/dp_quantiles.duckdb_extension
          mkdir artifacts/release
          VERSION=${GITHUB_REF_NAME#v} envsubst < packaging/description.yml > artifacts/release/description.yml
          cd artifacts
          cp packages/* release
          zip --quiet --recurse-paths release/extension-repository.zip repository
          zip --quiet --recurse-paths release/sqlserver-scripts.zip sqlserver
      - run: gh release create "$GITHUB_REF_NAME" artifacts/release/* --verify-tag --generate-notes
        env:
          GH_TOKEN: ${{ github.token }}
      - uses: actions/upload-pages-artifact@v3
        with:
          path: artifacts/repository
      - uses: actions/deploy-pages@v4
      # The package dpq points to those of the platforms, so it goes last.
      - name: Push the packages to NuGet
        env:
          KEY: ${{ secrets.NUGET_API_KEY }}
        run: |
          [ -n "$KEY" ] || { echo "::notice::There is no NUGET_API_KEY, so nothing was pushed."; exit 0; }
          cd artifacts/packages
          for package in Dp*.nupkg dpq.[a-z]*.nupkg dpq.[0-9]*.nupkg; do
            dotnet nuget push "$package" --api-key "$KEY" --source https://api.nuget.org/v3/index.json
          done
