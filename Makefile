PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test lint lock test-floors clean

demo: .venv/runtime.done
	$(BIN)/trawlwing demo $(ARGS)

test: .venv/dev.done
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

lint: .venv/dev.done node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	node_modules/.bin/eslint --max-warnings 0 .

node_modules/.package-lock.json: package-lock.json
	npm ci
	@touch $@

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trawlwing needs Python 3.11 or later: set PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/%.done: requirements/%.txt pyproject.toml | $(BIN)/python
	@echo "Installing the locked $* dependencies into .venv"
	$(INSTALL) --require-hashes -r $<
	$(INSTALL) --no-deps --no-build-isolation -e .
	@touch $@

# Needs uv. Add ARGS=--upgrade to move to newer versions.
COMPILE := uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --generate-hashes --no-header
lock:
	$(COMPILE) --group build -o requirements/runtime.txt $(ARGS)
	$(COMPILE) --group build --group dev -c requirements/runtime.txt -o requirements/dev.txt $(ARGS)

# Needs uv. Runs the tests on the oldest versions that pyproject.toml allows.
test-floors:
	uv venv --quiet --clear --python 3.11 .venv-floors
	uv pip install --quiet --python .venv-floors --resolution lowest-direct -e .
	uv pip install --quiet --python .venv-floors --group dev
	.venv-floors/bin/pytest -n auto --maxprocesses 4 $(ARGS)

clean:
	rm -rf .venv .venv-floors node_modules tests/node/node_modules .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache dist
