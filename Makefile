# Uses the first Python 3.12+ on the PATH. Name another with: make PYTHON=/path/to/python
PYTHON ?= python3 python3.12 python3.13 python3.14 python
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --constraint constraints.txt

.PHONY: validate test lint clean

validate: .venv/.installed
	$(BIN)/bayescheck validate --out report

test: .venv/.installed-dev
	$(BIN)/pytest -q --numprocesses 2 --dist loadfile --no-loadscope-reorder

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/pyright

clean:
	rm -rf .venv build *.egg-info

$(BIN)/pip:
	@for python in $(PYTHON); do \
	  if $$python -c 'import sys; sys.exit(sys.version_info < (3, 12))' 2>/dev/null; then \
	    exec $$python -m venv .venv; \
	  fi; \
	done; \
	echo "bayescheck needs Python 3.12 or newer, but found $$($(firstword $(PYTHON)) --version 2>&1 | head -n 1)." >&2; \
	echo "Install a newer Python, or name one: make PYTHON=/path/to/python3.12" >&2; \
	exit 1

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing bayescheck into .venv (a minute or two, once)"
	@$(PIP) --editable .
	@touch $@

.venv/.installed-dev: pyproject.toml constraints.txt | $(BIN)/pip
	@echo "Installing bayescheck and its test tools into .venv (a minute or two, once)"
	@$(PIP) --editable '.[dev]'
	@touch $@ .venv/.installed
