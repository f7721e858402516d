PYTHON ?= python3
BIN := .venv/bin
PINS := requirements/dev.txt
PYTEST ?= pytest --quiet --numprocesses auto --maxprocesses 4 --dist loadfile
ENDS := build/versions
UV := $(ENDS)/uv/bin/uv
OLDEST_PYTHON ?= 3.11
# A version for uv to find, or the path of an interpreter.
NEWEST_PYTHON ?= >=3.13
# pip compiles on one core, and leaves an editable package as source.
COMPILE := $(BIN)/python -m compileall -q -j 0 -x 'site-packages/.*/tests/'

.PHONY: setup demo test test-slow test-versions test-lowest test-newest lint docs drill drill-postgres bench pins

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
	$(BIN)/$(PYTEST) -m 'not slow'

# The worked cases again on PostgreSQL, the seeded trials, real servers and processes, the manual and the short drill.
test-slow: setup
	$(BIN)/$(PYTEST) -m slow --dist worksteal

# The tests at both ends of what pyproject.toml allows, each in an environment of its own.
test-versions: test-lowest test-newest

test-lowest: $(UV)
	$(UV) venv --quiet --clear --python $(OLDEST_PYTHON) $(ENDS)/lowest
	$(UV) pip compile --quiet --python $(ENDS)/lowest --resolution lowest-direct --extra postgres --extra sftp \
		pyproject.toml > $(ENDS)/lowest.txt
	$(UV) pip install --quiet --compile-bytecode --python $(ENDS)/lowest --requirement $(ENDS)/lowest.txt --editable '.[dev]'
	$(ENDS)/lowest/bin/$(PYTEST)

test-newest: $(UV)
	$(UV) venv --quiet --clear --python '$(NEWEST_PYTHON)' $(ENDS)/newest
	$(UV) pip install --quiet --compile-bytecode --python $(ENDS)/newest --editable '.[postgres,sftp,dev]'
	$(ENDS)/newest/bin/$(PYTEST)

$(UV):
	$(PYTHON) -m venv $(ENDS)/uv
	$(ENDS)/uv/bin/pip install --quiet uv==0.13.15

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The generated parts of docs/reference.
docs: setup
	$(BIN)/python -m tools.reference

drill: setup
	$(BIN)/python -m tests.drill --days 3652 --kills 2000 --watched-days 30 --upgrade-from 7766236

drill-postgres: setup
	$(BIN)/python -m tests.drill --days 365 --kills 200 --watched-days 3 --postgres --upgrade-from 7766236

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
