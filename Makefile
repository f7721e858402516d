PYTHON ?= python3
BIN := .venv/bin
PINS := requirements/dev.txt
# pip compiles on one core, and leaves an editable package as source.
COMPILE := $(BIN)/python -m compileall -q -j 0 -x 'site-packages/.*/tests/'

.PHONY: setup demo test lint drill bench pins

setup: .venv/ready

.venv/ready: $(PINS) pyproject.toml
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-compile --requirement $(PINS)
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(COMPILE) .venv/lib gasday
	touch $@

demo: setup
	rm -rf demo-site
	$(BIN)/gasday demo demo-site

test: setup
	$(BIN)/pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

drill: setup
	$(BIN)/python -m tests.drill --days 365 --kills 200

bench: setup
	$(BIN)/python -m pip install --quiet --requirement requirements/bench.txt
	$(COMPILE) gasday
	$(BIN)/python -m benchmarks $(BENCH)

# Needs uv. The files hold no URLs, so they install from any index.
PIN := uv pip compile --quiet --universal --no-header --no-annotate --python-version 3.11 pyproject.toml
pins:
	$(PIN) --extra postgres --extra sftp --extra dev --output-file $(PINS)
	$(PIN) --extra postgres --extra sftp --constraint $(PINS) --output-file requirements/server.txt
	$(PIN) --extra bench --constraint $(PINS) --output-file requirements/bench.txt
