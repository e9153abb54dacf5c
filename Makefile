PYTHON ?= python3
BIN := .venv/bin
INSTALL := -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-windows wine lint lock test-floors clean

demo: .venv/runtime.done
	$(BIN)/trawlwing demo $(ARGS)

test: .venv/dev.done
	$(BIN)/pytest -n auto --maxprocesses 4 $(ARGS)

# Runs every command on the oldest libraries that pyproject.toml allows, which need Python 3.11 or 3.12.
test-floors: .venv-floors/floors.done
	.venv-floors/bin/pytest -n 2 tests/test_every_command.py tests/links/test_wing_test.py $(ARGS)

# On Debian. Runs the Windows folder, as a ship would get it, under Wine.
test-windows: wine .venv/windows.done
	$(BIN)/pytest tests/windows -n 2 --timeout 900 $(ARGS)

wine:
	.ci/install wine wine64 gcc-mingw-w64-x86-64-win32 mosquitto
	@$(PYTHON) -c 'import ensurepip' 2>/dev/null || .ci/install python3-venv

.venv/windows.done: requirements/windows.txt windows/pack.py tests/windows/prepare.py | wine .venv/dev.done
	$(BIN)/python -m tests.windows.prepare
	@touch $@

lint: .venv/dev.done node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --platform win32 --cache-dir .mypy_cache/win32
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
	$(BIN)/python $(INSTALL) --require-hashes -r $<
	$(BIN)/python $(INSTALL) --no-deps --no-build-isolation -e .
	@touch $@

.venv-floors/floors.done: requirements/floors.txt pyproject.toml
	$(PYTHON) -m venv --clear .venv-floors
	.venv-floors/bin/python $(INSTALL) --require-hashes -r $<
	.venv-floors/bin/python $(INSTALL) --no-deps --no-build-isolation -e .
	@touch $@

# Needs uv. Add ARGS=--upgrade to move to newer versions.
COMPILE := uv pip compile pyproject.toml --quiet --python-version 3.11 --generate-hashes --no-header
lock:
	$(COMPILE) --universal --group build -o requirements/runtime.txt $(ARGS)
	$(COMPILE) --universal --group build --group dev -c requirements/runtime.txt -o requirements/dev.txt $(ARGS)
	$(COMPILE) --python-platform windows --no-annotate -c requirements/runtime.txt -o requirements/windows.txt $(ARGS)
	$(COMPILE) --no-annotate --resolution lowest-direct --group build --group test -o requirements/floors.txt $(ARGS)

clean:
	rm -rf .venv .venv-floors node_modules tests/node/node_modules .mypy_cache .ruff_cache .pytest_cache .hypothesis .import_linter_cache dist
