PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo bench test test-slow test-sweeps lint format smoke

demo: .venv/.product
	$(BIN)/cohortdb demo

test: .venv/.development
	$(BIN)/pytest -q -n auto --dist loadfile -m 'not slow and not sweep'

test-slow: .venv/.development
	$(BIN)/pytest -q -n auto --dist loadfile -m 'slow and not sweep'

test-sweeps: .venv/.development
	$(BIN)/pytest -q -n auto -m sweep

bench: .venv/.product
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[bench]'
	$(BIN)/python -m benchmarks.cohort
	$(BIN)/python -m benchmarks.cohort --keys
	$(BIN)/python -m benchmarks.trajectories
	$(BIN)/python -m benchmarks.microsimulation --large
	$(BIN)/python -m benchmarks.europe
	for name in fitting loading flows jobs; do $(BIN)/python -m benchmarks.$$name || exit; done
	if [ -n "$$COHORTDB_DATA" ]; then $(BIN)/python -m benchmarks.regional; fi

lint: .venv/.development
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/sqlfmt --check --no-progressbar .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --explicit-package-bases cohortdb benchmarks

format: .venv/.development
	@! grep -rn --include='*.sql' --exclude-dir=.venv ' // ' . \
		|| { echo 'sqlfmt would turn // into a comment: write divide(a, b)'; exit 1; }
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/python tests/step_headers.py
	$(BIN)/sqlfmt --no-progressbar .

smoke: .venv/.development
	bash .ci/smoke

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e .
	touch $@

# DuckDB 1.4 goes into a folder of its own: a test opens our files with it.
.venv/.development: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -e '.[dev]'
	PIP_CONSTRAINT= $(BIN)/python -m pip install --quiet --upgrade --no-deps --target .venv/duckdb-1.4 duckdb==1.4.5
	touch $@ .venv/.product
