PYTHON ?= python3
CORES ?= all
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-slow test-real test-wheel calibrate lint bench bench-workflow docs pins

demo: .venv/installed
	$(BIN)/snakemake demo demo_eyes --cores $(CORES)

# The processes fill the cores, so BLAS gets one thread. glibc keeps its pages, as in a worker.
# Bytecode is kept, or each process that a test starts would compile the library again.
PYTEST := OPENBLAS_NUM_THREADS=1 MALLOC_MMAP_THRESHOLD_=33554432 MALLOC_TRIM_THRESHOLD_=268435456 \
	PYTHONDONTWRITEBYTECODE= $(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist loadfile
test: .venv/installed-dev
	$(PYTEST) -m "not slow"

# Runs of Snakemake, stored results, the browser, large cohorts, kills and real nulls.
test-slow: .venv/installed-dev
	$(PYTEST) -m slow

# The reproduction, and all other tests on real records. It downloads about 400 MB from PhysioNet,
# or takes them from MIRROR=FOLDER_OR_URL.
test-real: .venv/installed-dev
	records=$$($(BIN)/python tests/real_records.py "$(MIRROR)") && \
		EEGFLUCT_PHYSIONET="$$records" $(PYTEST) -m real

# As a user installs it: the wheel and its run-time dependencies alone, in a path with a space.
test-wheel:
	PYTHON=$(PYTHON) tests/wheel.sh

# Error rates and coverages on more null inputs than the tests use, and on all the real ones.
calibrate: .venv/installed-dev
	EEGFLUCT_REPEATS=10 $(BIN)/pytest --quiet --capture=no tests/studies/test_null_inputs.py tests/kernels/test_error_rates.py tests/kernels/test_least_squares.py \
		tests/artefacts/test_bridges.py tests/artefacts/test_blink_count.py tests/kernels/test_envelopes.py tests/artefacts/test_transients.py tests/artefacts/test_moved_values.py tests/artefacts/test_artefact_limits.py tests/cohort/test_reliability.py tests/cohort/test_real_nulls.py tests/cohort/test_partial_accidents.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

# Add SLOW=1 for the peers that take minutes.
bench: .venv/installed-peers
	$(BIN)/python benchmarks/peers.py $(if $(SLOW),--slow)

# Add BESIDE=CLONE to time an earlier version too, and PARTS="demo cohort" for only those.
bench-workflow: .venv/installed-dev
	$(BIN)/python benchmarks/workflows.py $(PARTS) $(if $(BESIDE),--beside "$(BESIDE)")

# The pages of settings and functions, and the picture of the steps, which needs Graphviz.
docs: .venv/installed
	$(BIN)/python docs/settings_page.py
	$(BIN)/python docs/functions_page.py
	$(BIN)/python docs/pictures/steps.py | tred | dot -Tpng -o docs/pictures/steps.png

# Needs uv. Edit the dependencies in pyproject.toml first.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-header --no-annotate --no-emit-package pip
pins:
	$(COMPILE) --output-file envs/requirements.txt
	$(COMPILE) --extra dev --constraint envs/requirements.txt --output-file envs/requirements-dev.txt
	$(COMPILE) --extra peers --constraint envs/requirements.txt --output-file envs/requirements-peers.txt
	sed -i.old '/^      - /d' envs/environment.yaml && rm envs/environment.yaml.old
	sed 's/.*/      - "&"/' envs/requirements.txt >> envs/environment.yaml

.venv/installed: envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(None if sys.version_info >= (3, 11) else "eegfluct needs Python 3.11 or later. Name one: make PYTHON=python3.11")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(INSTALL) --requirement $<
	$(INSTALL) --no-deps --editable .
	touch $@

.venv/installed-%: envs/requirements-%.txt .venv/installed
	$(INSTALL) --requirement $<
	touch $@
