# Everything is built in the release profile: each profile compiles PROJ again, which takes minutes.
CARGO ?= cargo
LEADLINE = $(or $(CARGO_TARGET_DIR),target)/release/leadline
SUDO = $(if $(filter 0,$(shell id -u)),,sudo)

BUILD_PACKAGES = cmake g++ libhdf5-dev libsqlite3-dev pkg-config sqlite3
TEST_PACKAGES = chromium libxml2-utils openssl python3-venv
BENCH_PACKAGES = gdal-bin gmt

# The release whose interfaces are promised, and the tool that checks them.
RELEASE = 3335ac4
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

.PHONY: build packages install demo test test-slurm fuzz lint compat bench bench-peers bench-gridders bench-scale samples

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
	$(LEADLINE) grid target/demo/lines -o target/demo/102XX00ROCKS.H5 --resolution auto --datum MLLW --method cube \
		--keep-shoals --reject-fliers --order special --survey-id DEMO-1 --overwrite \
		--report target/demo/report.html --review target/demo/review.html
	@echo "The report is target/demo/report.html, and review.html shows any doubtful cluster"

# The outside judges and the linters.
.venv/judges: tests/judges/requirements.txt
	$(call install,$(TEST_PACKAGES))
	$(PYTHON) -m venv .venv
	.venv/bin/pip install -q -r $<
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
	$(CARGO) test --release --locked --workspace

test-slurm: build
	$(call install,iproute2 munge slurm-wlm)
	bash tests/slurm.sh $(LEADLINE)

fuzz: packages .venv/judges
	FUZZ_CASES=$(or $(CASES),5000) $(CARGO) test --release --locked --workspace --test leadline fuzz::

lint: packages .venv/judges .venv/eslint
	$(CARGO) fmt --all --check
	$(CARGO) clippy --release --locked --workspace --all-targets -- -D warnings
	.venv/node_modules/.bin/eslint src
	.venv/bin/ruff check
	.venv/bin/ruff format --check
	.venv/bin/mypy benches tests/judges

# Unoptimised, the tool compiles in a fraction of the time.
compat: packages
	@$(CARGO) semver-checks --version 2>/dev/null | grep -qwF $(SEMVER_CHECKS) || \
		CARGO_PROFILE_RELEASE_OPT_LEVEL=0 CARGO_PROFILE_RELEASE_LTO=false \
		$(CARGO) install --locked cargo-semver-checks --version $(SEMVER_CHECKS)
	CARGO=$(CARGO) bash tests/release/compat.sh $(RELEASE)

bench: packages
	$(CARGO) bench --locked --bench stages

bench-peers: build .venv/peers
	.venv/bin/python benches/peers.py --leadline $(LEADLINE) $(ARGS)

bench-gridders: build
	$(call install,$(BENCH_PACKAGES))
	LEADLINE=$(abspath $(LEADLINE)) sh benches/gridders.sh $(ARGS)

bench-scale: build
	python3 benches/scale.py --leadline $(LEADLINE) $(ARGS)

samples: build
	LEADLINE=$(abspath $(LEADLINE)) sh sample_surveys/make.sh
