# Each target sets up what it needs in .venv.
PYTHON ?= python3
# With `PINS=` the newest versions that pyproject.toml allows are installed.
PINS ?= pins.txt
CHAPTERS ?= $(wildcard book/*.ipynb)

BIN := .venv/bin
# The Pythons for which every pinned package has a wheel.
OLDEST := 11
NEWEST := 14
SUITS := -c 'import sys; sys.exit(not $(OLDEST) <= sys.version_info[1] <= $(if $(PINS),$(NEWEST),99))'
READY := .venv/$(if $(PINS),pinned,newest)
# A chapter's cells share a kernel, so each file stays with one worker. Even on two cores a third
# pays, as the others often wait for a kernel or a browser.
PYTEST := $(BIN)/pytest --nbval --numprocesses 3 --dist loadfile --no-loadscope-reorder

export PATH := $(CURDIR)/$(BIN):$(PATH)
# uv leaves compiling to the first import. Unless that is kept, every kernel does it again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: book preview pdf test lint notebooks outputs lab bench lock

preview: export NETDYN_PREVIEW = 1
pdf: export NETDYN_PDF = 1
pdf: $(READY).pdf
book preview: $(READY).book
book preview pdf:
	rm -rf _build
	$(BIN)/jupyter-book build --warningiserror --keep-going .

test: lint
	$(PYTEST) tests $(CHAPTERS)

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
$(READY): pyproject.toml $(PINS) $(if $(shell $(BIN)/python $(SUITS) 2>/dev/null && echo ok),,unfit)
	@PATH="$${PATH#*:}"; $(PYTHON) $(SUITS) || { \
		echo "$(PYTHON) is not one of Python 3.$(OLDEST) to 3.$(NEWEST), which the pins cover." \
			"Name one that is, as in: make $(MAKECMDGOALS) PYTHON=python3.13." \
			"Or try a newer one without the pins: make $(MAKECMDGOALS) PINS=" >&2; \
		exit 1; \
	}; $(PYTHON) -m venv --clear .venv
	-$(BIN)/pip install --quiet $(PINS:%=--constraint %) uv
	touch $@

.PHONY: unfit

# uv is many times faster than pip, but knows nothing of an index that pip has been set up for.
WANTED = --quiet $(PINS:%=--constraint %) --upgrade pip setuptools --editable '.[$*]'
$(READY).%: $(READY)
	@echo "Installing netdyn[$*] into .venv."
	@$(BIN)/uv pip install --python $(BIN)/python $(PINS:%=--build-constraint %) $(WANTED) || { \
		echo "uv could not install the packages, so pip will."; \
		$(BIN)/python -m pip install --quiet $(PINS:%=--constraint %) --upgrade pip && \
		$(BIN)/python -m pip install $(PINS:%=--build-constraint %) $(WANTED); \
	}
	touch $@

node_modules/.installed: package.json package-lock.json $(READY).test
	$(BIN)/npm $(if $(PINS),ci,install --no-package-lock) --no-audit --no-fund
	touch $@
