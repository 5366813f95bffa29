# The entry extensions/dp_quantiles/description.yml of github.com/duckdb/community-extensions.
# The workflow fills in the variables on a tag, and attaches the result to the release.
extension:
  name: dp_quantiles
  description: Differentially private quantiles as SQL aggregates
  version: ${VERSION}
  language: C#
  # The only value that the documentation allows. The build calls the targets of the Makefile, which needs no CMake.
  build: cmake
  license: MIT
  # .NET's native compiler has no WebAssembly or MinGW target, and no job of the workflow tests the others.
  excluded_platforms: "wasm_mvp;wasm_eh;wasm_threads;windows_amd64_mingw;windows_amd64_rtools;windows_arm64;\
    osx_amd64;linux_amd64_musl;linux_arm64_musl"
  maintainers:
    - ${GITHUB_ACTOR}

repo:
  github: ${GITHUB_REPOSITORY}
  ref: ${GITHUB_SHA}

docs:
  hello_world: |
    -- The quartiles of the numbers below 100,000, at epsilon = 1.
    SELECT dp_quantiles(range, 'quartiles', 1.0, 'step=1') AS quartiles FROM range(100000);
  extended_description: |
    `dp_quantiles`, `dp_quantile` and `dp_median` estimate quantiles with differential privacy, and need no bounds.
    Each call spends its epsilon anew, and a group that is too small gives NULL. They protect people from those who
    see the results, not from those who can query the table.
    See the [reference](https://github.com/${GITHUB_REPOSITORY}/blob/${GITHUB_SHA}/docs/reference.md).
