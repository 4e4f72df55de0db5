# `make help` lists the targets. Each one first sets up what it needs in .venv.

PYTHON ?= python3
VENV ?= .venv
PINS ?= constraints.txt
PORT ?= 8000

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet $(if $(PINS),--constraint $(PINS))
ACTIVE := PATH="$(abspath $(BIN)):$$PATH"
RUNTIME := $(VENV)/.runtime-installed
DEV := $(VENV)/.dev-installed

.PHONY: help demo setup test check lint lint-js types exports pytest export notebooks docs \
	docs-test preview lab install-check pins bench clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z%-]+:.*## / {printf "make %-16s %s\n", $$1, $$2}' Makefile

demo: $(RUNTIME) ## Screen a simulated fleet and write anomaly-ot-demo.html
	$(BIN)/anomaly-ot demo

setup: $(DEV) ## Install the package and the development tools

test: check pytest ## Run every check, every test and every notebook

check: lint exports types ## Run the quick checks: ruff, modules against notebooks, mypy

lint: $(DEV)
	$(BIN)/ruff check
	$(BIN)/ruff format --check

lint-js: $(DEV) ## Lint the explorers' JavaScript and styles with Biome
	$(BIN)/python -m tools.programs biome
	$(ACTIVE) biome lint --error-on-warnings anomaly_ot/explorers/static

exports: $(DEV)
	$(BIN)/python -m tools.exports

types: $(DEV)
	$(BIN)/mypy

# One process a core is faster here than one process with threaded linear algebra.
pytest: $(DEV)
	OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/python -m pytest \
		--numprocesses logical --maxprocesses 4 --dist worksteal $(ARGS)

export: $(DEV) ## Format the notebooks and export the modules from them
	$(BIN)/ruff check --fix-only --quiet --extend-exclude 'anomaly_ot/**/*.py'
	$(BIN)/ruff format --quiet
	$(BIN)/nbdev-clean
	$(BIN)/nbdev-export

notebooks: export ## Run the notebooks and store their outputs (ONLY=path for some)
	$(BIN)/python -m tools.notebooks $(ONLY)
	$(BIN)/nbdev-clean

docs: $(DEV) ## Build the site in _site with Quarto, and fail on a warning or a broken link
	$(BIN)/python -m tools.site

docs-test: docs ## Build the site, and use it in a browser that has no network
	$(BIN)/python -m pytest -m site

preview: $(DEV) ## Serve the site to this machine, and rebuild each page as it changes
	$(BIN)/python -m tools.programs quarto
	$(ACTIVE) nbdev-preview --host 127.0.0.1 --port $(PORT)

lab: $(DEV) ## Open the book in JupyterLab
	$(ACTIVE) jupyter lab nbs

install-check: $(DEV) ## Install at the pinned, newest and lowest versions, and use each
	$(BIN)/python -m tools.install_check

bench: $(DEV) ## Measure speed and memory beside other libraries
	$(BIN)/python benchmarks/speed.py $(ARGS)

bench-%: $(DEV) ## Run benchmarks/%.py, as in: make bench-scorecard
	$(BIN)/python benchmarks/$*.py $(ARGS)

pins: $(DEV) ## Write the installed versions to constraints.txt
	{ echo '# The versions that the tests run on. `make pins` writes this file.'; \
		$(BIN)/python -m pip list --format freeze --exclude-editable --exclude pip \
		--exclude setuptools; } > constraints.txt

clean: ## Remove what was built, but keep .venv
	rm -rf _proc _site build dist anomaly-ot-demo.html .mypy_cache .pytest_cache .ruff_cache

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo 'Python 3.11 or newer is needed: try make PYTHON=python3.11' >&2; exit 1; }
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(RUNTIME): pyproject.toml settings.ini $(PINS) | $(BIN)/python
	@echo 'Installing the package into $(VENV)'
	$(INSTALL) --editable .
	@touch $@

$(DEV): pyproject.toml settings.ini $(PINS) | $(BIN)/python
	@echo 'Installing the package and the development tools into $(VENV)'
	$(INSTALL) --editable '.[dev]'
	@touch $(RUNTIME) $@
