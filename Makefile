# Everything is built in the release profile: each profile compiles PROJ again, which takes minutes.
CARGO ?= cargo
TARGET = $(abspath $(or $(CARGO_TARGET_DIR),target))
LEADLINE = $(TARGET)/release/leadline
DIST = $(TARGET)/dist
HOST = $(shell rustc --print host-tuple)
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

BUILD_PACKAGES = cmake g++ libhdf5-dev pkg-config sqlite3
TEST_PACKAGES = chromium libxml2-utils openssl
BENCH_PACKAGES = gdal-bin gmt

# The HDF5 that is compiled into what is shipped needs a newer CMake than Debian's.
STATIC = CMAKE=$(CURDIR)/.venv/bin/cmake

# With rustup's target for Windows, the usual toolchain serves. Otherwise Debian's compiles the standard library too.
WINDOWS = x86_64-pc-windows-gnu
WINDOWS_FLAGS = --release --locked --features static --target $(WINDOWS) --target-dir $(TARGET)/windows
WINDOWS_PACKAGES = g++-mingw-w64-x86-64-posix sqlite3
ifeq ($(shell rustup target list --installed 2>/dev/null | grep -x $(WINDOWS)),)
WINDOWS_PACKAGES += cargo-web rust-web-clippy rust-web-src rustc-web
WINDOWS_CARGO = PATH=/usr/bin:$$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 /usr/bin/cargo
WINDOWS_CLIPPY = PATH=/usr/bin:$$PATH RUSTC=/usr/bin/rustc RUSTC_BOOTSTRAP=1 CARGO=/usr/bin/cargo /usr/bin/cargo-clippy
WINDOWS_FLAGS += -Zbuild-std
else
WINDOWS_CARGO = $(CARGO)
WINDOWS_CLIPPY = $(CARGO)
endif

# The releases whose interfaces are promised, and the tool that checks them.
RELEASES = 3335ac4 dd10e75
SEMVER_CHECKS = 0.51.0

# GDAL's wheel needs Python 3.12 or later.
PYTHON ?= $(shell for python in python3.12 python3.13 $(HOME)/.pyenv/versions/3.1[2-9]*/bin/python python3; do \
	$$python -c '' 2>/dev/null && { echo $$python; break; }; done)

# Installs those of some Debian packages that are missing.
define install
	@if command -v dpkg-query >/dev/null; then \
		missing=$$(for package in $(1); do \
			dpkg-query -W -f '$${Status}' $$package 2>/dev/null | grep -q 'ok installed' || echo $$package; done); \
		[ -z "$$missing" ] || { $(SUDO) apt-get update -qq && \
			$(SUDO) env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $$missing; }; \
	else echo "No apt here. If a step fails, install your system's: $(1)"; fi
endef

.PHONY: build packages install demo wheel dist dist-windows test test-python test-dist test-windows test-slurm fuzz lint
.PHONY: install-wheel keywords compat bench bench-peers bench-gridders bench-scale samples

build: packages
	$(CARGO) build --release --locked

packages:
	@command -v $(CARGO) >/dev/null || { echo "Rust 1.95 or later is needed: see https://rustup.rs"; exit 1; }
	$(call install,$(BUILD_PACKAGES))

install: packages
	$(CARGO) install --locked --path .

demo: build
	mkdir -p target/demo
	$(LEADLINE) simulate -o target/demo/lines --by-line --soundings 1.5M --passes 2 --line-offset 0.04 --quiet --overwrite
	$(LEADLINE) grid target/demo/lines -o target/demo/102XX00ROCKS.H5 --resolution auto --datum MLLW --safe \
		--order special --survey-id DEMO-1 --overwrite \
		--report target/demo/report.html --review target/demo/review.html
	@echo "The report is target/demo/report.html, and review.html shows any doubtful cluster"

.venv/tools: .ci/requirements.txt
	$(call install,python3-venv)
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -r $<
	touch $@

wheel: packages .venv/tools
	rm -f $(DIST)/*.whl
	.venv/bin/python .ci/archive.py --target $(HOST) python/leadline
	$(STATIC) .venv/bin/maturin build --release --manifest-path python/Cargo.toml --interpreter .venv/bin/python --out $(DIST)

dist: wheel
	$(STATIC) $(CARGO) build --release --locked --features static
	.venv/bin/python .ci/archive.py --target $(HOST) --program $(LEADLINE) $(DIST)

dist-windows: packages .venv/tools
	$(call install,$(WINDOWS_PACKAGES))
	$(STATIC) $(WINDOWS_CARGO) build $(WINDOWS_FLAGS)
	.venv/bin/python .ci/archive.py --target $(WINDOWS) --program $(TARGET)/windows/$(WINDOWS)/release/leadline.exe $(DIST)

# The outside judges, the packages that ours must live with, and the linters.
.venv/judges: tests/judges/requirements.txt python/tests/requirements.txt .venv/tools
	$(call install,$(TEST_PACKAGES))
	.venv/bin/pip install -q -r tests/judges/requirements.txt -r python/tests/requirements.txt
	@# Without the wheel, the validator still runs alone.
	.venv/bin/python -c 'import osgeo' 2>/dev/null || .venv/bin/pip install -q --no-deps gdal-utils==3.13.3.0
	touch $@

.venv/eslint: .venv/judges
	$(call install,$(if $(shell command -v npm),,npm))
	npm install --silent --no-save --prefix .venv eslint@9 @eslint/js@9 globals@15
	touch $@

.venv/peers: benches/requirements.txt .venv/judges
	$(call install,$(BENCH_PACKAGES))
	.venv/bin/pip install -q -r $<
	touch $@

test: packages .venv/judges
	$(CARGO) test --release --locked --workspace --exclude leadline-python
	$(MAKE) test-python

install-wheel: wheel .venv/judges
	.venv/bin/pip install -q --force-reinstall --no-deps $(DIST)/*.whl

# Writes Python's typed keywords from the flags.
keywords: install-wheel
	.venv/bin/python .ci/keywords.py > target/keywords.py
	mv target/keywords.py python/leadline/_keywords.py

test-python: install-wheel
	.venv/bin/pytest python

test-dist: dist
	$(call install,debootstrap git)
	$(STATIC) PYTHON=$(PYTHON) SUDO=$(SUDO) bash tests/dist.sh $(TARGET)

test-windows: dist-windows build .venv/judges
	$(call install,wine wine64)
	@# For this target, that one lint fires on initializers that are already const.
	$(STATIC) $(WINDOWS_CLIPPY) clippy $(WINDOWS_FLAGS) -- -D warnings -A clippy::missing_const_for_thread_local
	LEADLINE_TARGET=$(TARGET) .venv/bin/pytest -ra -p no:cacheprovider tests/windows

test-slurm: build
	$(call install,iproute2 munge slurm-wlm)
	bash tests/slurm.sh $(LEADLINE)

fuzz: packages .venv/judges
	FUZZ_CASES=$(or $(CASES),5000) $(CARGO) test --release --locked --workspace --exclude leadline-python --test leadline fuzz::

lint: packages .venv/judges .venv/eslint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --release --locked --workspace --all-targets -- -D warnings
	.venv/node_modules/.bin/eslint src
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/mypy .ci benches python/leadline tests/judges tests/release

# Unoptimised, the tool compiles in a fraction of the time.
compat: install-wheel
	@$(CARGO) semver-checks --version 2>/dev/null | grep -qwF $(SEMVER_CHECKS) || \
		CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=false \
		$(CARGO) install --locked cargo-semver-checks --version $(SEMVER_CHECKS)
	CARGO=$(CARGO) bash tests/release/compat.sh $(RELEASES)
	.venv/bin/python tests/release/python_names.py $(RELEASES)

bench: packages
	$(CARGO) bench --locked --bench stages

bench-peers: build .venv/peers install-wheel
	.venv/bin/python benches/peers.py --leadline $(LEADLINE) $(ARGS)

bench-gridders: build
	$(call install,$(BENCH_PACKAGES))
	LEADLINE=$(LEADLINE) sh benches/gridders.sh $(ARGS)

bench-scale: build
	python3 benches/scale.py --leadline $(LEADLINE) $(ARGS)

samples: build
	LEADLINE=$(LEADLINE) sh sample_surveys/make.sh
