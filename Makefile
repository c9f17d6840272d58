# Each target sets up what it needs in .venv.
PYTHON ?= python3
# With `PINS=` the newest versions that pyproject.toml allows are installed.
PINS ?= pins.txt
# Those pages of _toc.yml that are notebooks.
CHAPTERS ?= $(wildcard $(shell awk '/(root|file): / { print $$NF ".ipynb" }' _toc.yml))

BIN := .venv/bin
# The Pythons for which every package has a wheel, as in pyproject.toml.
OLDEST := 11
NEWEST := 14
SUITS := -c 'import sys; sys.exit(not $(OLDEST) <= sys.version_info[1] <= $(NEWEST))'
READY := .venv/$(if $(PINS),pinned,newest)

# An environment is stale if its Python does not suit, or is not the one that PYTHON= asks for.
# So is one that was made in another folder, since it would go on running that folder's code.
IDENTITY := -c 'import sys; print(sys.base_prefix, sys.version_info)'
STALE := $(shell $(BIN)/python $(SUITS) 2>/dev/null || echo stale)
ifneq ($(shell cat $(READY) 2>/dev/null),$(CURDIR))
STALE := stale
endif
ifneq ($(origin PYTHON),file)
ifneq ($(shell $(PYTHON) $(IDENTITY) 2>/dev/null),$(shell $(BIN)/python $(IDENTITY) 2>/dev/null))
STALE := stale
endif
endif

# A chapter's cells share a kernel, so each file stays with one worker. Even on two cores a third
# pays, as the others often wait for a kernel or a browser.
PYTEST := $(BIN)/pytest --nbval --numprocesses 3 --dist loadfile --no-loadscope-reorder
PACKAGE_TESTS := tests --ignore tests/book --ignore tests/test_project.py --ignore tests/test_setup.py

export PATH := $(CURDIR)/$(BIN):$(PATH)
# uv leaves compiling to the first import. Unless that is kept, every kernel does it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help book preview pdf test quick lint notebooks outputs lab bench lock stale

help:
	@echo "make preview    Build _build/html from the chapters' saved outputs, in under a minute."
	@echo "make book       Run every chapter first, which takes about ten minutes on two cores."
	@echo "make pdf        As make book, and print _build/html/netdyn.pdf."
	@echo "make test       Run the linters, all tests, and nbval on every chapter."
	@echo "make quick      Run the package's own tests, without the slowest."
	@echo "make lint       Run the linters and the type checkers."
	@echo "make notebooks  Run nbval alone."
	@echo "make outputs    Refresh the chapters' saved outputs."
	@echo "make lab        Open JupyterLab."
	@echo "make bench      Time the engine against other programs."
	@echo "make lock       Renew the pinned versions."
	@echo "book/contributing.md says more."

preview: export NETDYN_PREVIEW = 1
pdf: export NETDYN_PDF = 1
pdf: $(READY).pdf
book preview: $(READY).book
book preview pdf:
	rm -rf _build
	$(BIN)/jupyter-book build --warningiserror --keep-going .

test: lint
	$(PYTEST) tests $(CHAPTERS)

# The workers already fill the cores, so BLAS gets no threads of its own.
quick: $(READY).quick
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile -m "not slow" $(PACKAGE_TESTS)

lint: $(READY).test node_modules/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/npm run --silent check

notebooks: $(READY).notebooks
	$(PYTEST) $(CHAPTERS)

outputs: $(READY).book
	$(BIN)/python book/_ext/chapters.py $(CHAPTERS)
	$(BIN)/python book/_ext/folds.py $(CHAPTERS)
	$(BIN)/python book/_ext/navigation.py
	$(BIN)/python book/_ext/readme_figure.py

lab: $(READY).book
	$(BIN)/jupyter lab book/index.ipynb

bench: $(READY).bench
	$(BIN)/python -m benchmarks
	$(MAKE) outputs CHAPTERS=book/engine.ipynb

lock: $(READY).test
	$(BIN)/python .ci/lock.py
	rm -rf package-lock.json node_modules
	$(BIN)/npm install --package-lock-only --omit-lockfile-registry-resolved --no-audit --no-fund

# The environment is made afresh when the pins change, so that nothing unpinned stays behind. That
# must be done by a Python from outside it.
$(READY): pyproject.toml $(PINS) $(STALE)
	@echo "Making a fresh Python environment in .venv. Later commands will reuse it."
	@PATH="$${PATH#*:}"; $(PYTHON) $(SUITS) || { \
		echo "netdyn needs Python 3.$(OLDEST) to 3.$(NEWEST), and $(PYTHON) is not one of them." \
			"Name one that is, as in: make $(MAKECMDGOALS) PYTHON=python3.13" >&2; \
		exit 1; \
	}; $(PYTHON) -m venv --clear .venv
	@echo "Installing uv, which installs the rest."
	-@$(BIN)/pip install --quiet $(PINS:%=--constraint %) uv
	@pwd -P > $@

# uv is many times faster than pip, but knows nothing of an index that pip has been set up for.
WANTED = --quiet $(PINS:%=--constraint %) --upgrade pip setuptools --editable '.[$*]'
$(READY).%: $(READY)
	@echo "Installing netdyn[$*] into .venv. The downloads may take a few minutes."
	@$(BIN)/uv pip install --python $(BIN)/python $(PINS:%=--build-constraint %) $(WANTED) || { \
		echo "uv could not install the packages, so pip will."; \
		$(BIN)/python -m pip install --quiet $(PINS:%=--constraint %) --upgrade pip && \
		$(BIN)/python -m pip install $(PINS:%=--build-constraint %) $(WANTED); \
	}
	@touch $@

node_modules/.installed: package.json package-lock.json $(READY).test
	@echo "Installing the JavaScript checkers into node_modules."
	@$(BIN)/npm $(if $(PINS),ci,install --no-package-lock) --no-audit --no-fund
	@touch $@
