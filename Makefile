# The targets that DuckDB's community-extension repository calls. Nothing else needs this file; see docs/publishing.md.
.PHONY: release debug test test_release test_debug configure configure_ci clean
.PHONY: set_duckdb_version set_duckdb_tag set_duckdb_repository

SHELL := bash
FILE := dp_quantiles.duckdb_extension

# Its images have no .NET, and perhaps no ICU. `make configure` puts an SDK here if PATH has none that fits.
SDK := artifacts/dotnet
DOTNET = $(if $(wildcard $(SDK)/sdk),$(SDK)/dotnet,dotnet)
export DOTNET_SYSTEM_GLOBALIZATION_INVARIANT := 1
export DOTNET_NOLOGO := 1

# DUCKDB_PLATFORM is a name such as windows_amd64, which .NET calls win-x64. Without it, build for this machine.
ASKED := $(subst _,-,$(subst amd64,x64,$(subst windows,win,$(DUCKDB_PLATFORM))))
THIS_MACHINE = $(shell $(DOTNET) msbuild src/DuckDbFunctions -getProperty:NETCoreSdkPortableRuntimeIdentifier)
FOR_GLIBC := $(if $(SYSROOT),-p:SysRoot="$(SYSROOT)")

# The community's workflow names its DuckDB in DUCKDB_GIT_VERSION. With neither variable, the latest is tested.
DUCKDB_TO_TEST := $(or $(DUCKDB_TEST_VERSION),$(DUCKDB_GIT_VERSION))

release debug:
	$(DOTNET) publish src/DuckDbFunctions --configuration $(if $(filter debug,$@),Debug,Release) \
	  --runtime $(or $(ASKED),$(THIS_MACHINE)) $(FOR_GLIBC) --output build/$@/publish
	mkdir -p build/$@/extension/dp_quantiles
	cp build/$@/publish/$(FILE) build/$@/extension/dp_quantiles/$(FILE)

test: test_release

# On Linux this is called twice: in the build's container, which has no Node, and then outside it.
test_release test_debug:
ifneq ($(LINUX_CI_IN_DOCKER),1)
	bash packaging/test build/$(@:test_%=%)/extension/dp_quantiles/$(FILE) $(DUCKDB_TO_TEST)
endif

configure configure_ci:
ifeq ($(OS),Windows_NT)
	$(DOTNET) --version || { curl -fsSL --create-dirs -o $(SDK)/install.ps1 https://dot.net/v1/dotnet-install.ps1 \
	  && pwsh $(SDK)/install.ps1 -Channel 10.0 -InstallDir $(SDK) -NoPath; }
else
	$(DOTNET) --version || { curl -fsSL --create-dirs -o $(SDK)/install.sh https://dot.net/v1/dotnet-install.sh \
	  && bash $(SDK)/install.sh --channel 10.0 --install-dir $(SDK) --no-path; }
endif

# The extension is not built from DuckDB's source, so there is none to switch.
set_duckdb_version set_duckdb_tag set_duckdb_repository: ;

clean:
	rm -rf build
