PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed
READY_FOR_TESTS := $(VENV)/.installed-dev
DAY := examples/tomorrow.xlsx

.PHONY: demo test lint bench docs

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	$(BIN)/python -m compileall -q src
	touch $@

$(READY_FOR_TESTS): $(READY)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

demo: $(READY)
	@mkdir -p build
	@printf '\n== 1. Is tomorrow safe, if flights may be kept on the ground? ==\n'
	$(BIN)/vertisafe verify $(DAY) --recover
	@printf '\n== 2. Fog shuts JRA from 06:39 to 08:39. What do we fly? ==\n'
	$(BIN)/vertisafe replan $(DAY) --close JRA --at 06:39 --until 08:39 --safe -o build/fog.xlsx --certificate build/proof.json
	@printf '\n== 3. What each closure would cost, as one page: open build/report.html ==\n'
	$(BIN)/vertisafe report $(DAY) --recover -o build/report.html
	@printf '\n== 4. The proof that the new day survives the next closure ==\n'
	$(BIN)/vertisafe check build/proof.json --against build/fog.xlsx

test: $(READY_FOR_TESTS)
	$(BIN)/pytest -q -n 2

bench: $(READY_FOR_TESTS)
	$(BIN)/python -m benchmarks $(PARTS)

docs: $(READY_FOR_TESTS)
	$(BIN)/python -m tests.doc_tables

lint: $(READY_FOR_TESTS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
