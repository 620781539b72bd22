PYTHON ?= python3
BIN := .venv/bin

# The demo and the tests start many Python processes; let them share compiled modules.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-quick test-slow test-accessibility test-stress test-install test-erp test-deploy test-connections test-bench test-fuzz test-faults test-schedules lint install constraints clean

demo: install  ## Run the paper's car auction through the real services
	$(BIN)/attribid demo

test: .venv/.dev  ## Run the test suite, on real servers
	@rm -rf .test-pages
	$(BIN)/pytest -q -n 2 --dist loadfile

test-quick: .venv/.dev  ## Run the tests that need no server
	$(BIN)/pytest -q -n 2 --no-servers

test-slow: .venv/.dev .venv-oidc/.ready  ## Run long journeys, and tests that start programs of their own, or solve large tenders
	$(BIN)/pytest -q -n 2 --dist loadfile -m slow

test-accessibility: .venv/.dev  ## Audit each page that `make test` and `make test-slow` saw, in both themes
	$(BIN)/pytest -q -n 2 -m accessibility

test-stress: .venv/.dev  ## Inject each kind of fault once, and send generated requests to every route
	$(BIN)/pytest -q -n 2 --dist loadfile -m stress

test-install: .venv/.dev  ## Install from a wheel, a git URL and ./schemas; needs the package index
	$(BIN)/pytest -q -n 2 -m install

test-erp: .venv/.dev .venv-erp/.ready  ## From requisition to purchase order, on a real Tryton
	$(BIN)/pytest -q -m erp

test-deploy: .venv/.dev .venv-deploy/.ready  ## Validate deploy/, and run it behind nginx
	$(BIN)/pytest -q -m deploy

test-connections: .venv/.dev  ## TLS, PgBouncer and a Sentinel failover, against the real programs
	$(BIN)/pytest -q -m connections

test-bench: .venv/.dev  ## Check that the benchmark runs
	$(BIN)/pytest -q -m bench

test-faults: .venv/.dev  ## Inject 300 overlapping faults into real processes, and audit every auction
	$(BIN)/python -m tests.faults --faults 300 --seed 1

test-schedules: .venv/.dev  ## Run the use cases through 10,000 seeded interleavings and faults
	$(BIN)/python -m tests.schedules --schedules 10000 --seed 1

test-fuzz: .venv/.dev  ## Fuzz the sheet, XML, number and journal readers with atheris, for 8 minutes
	$(BIN)/pip install --quiet --disable-pip-version-check --requirement tests/fuzz/requirements.txt
	$(BIN)/python -m tests.fuzz

lint: .venv/.dev  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

install: .venv/.run  ## Put the attribid command in .venv/bin

constraints:  ## Pin the newest versions that pyproject.toml allows
	rm -rf .venv
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable '.[dev]'
	$(BIN)/pip freeze --exclude-editable > constraints.txt

clean:
	rm -rf .venv .venv-erp .venv-deploy .venv-oidc dist

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Attribid needs Python 3.11 or later. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Attribid into .venv; this takes about a minute, once."
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable .
	@touch $@

.venv/.dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing Attribid and its test tools into .venv."
	@$(BIN)/pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable '.[dev]'
	@touch $@ .venv/.run

# Tryton, which is under the GPL, the validators and the sign-in provider each have an environment of their own.
.venv-%/.ready: tests/%/requirements.txt
	$(PYTHON) -m venv --clear $(@D)
	@$(@D)/bin/pip install --quiet --disable-pip-version-check --requirement $<
	@touch $@
