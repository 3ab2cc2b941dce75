# Each target sets up what it needs in .venv, from a bare Python 3.11 or later. The tests also need g++.
PYTHON ?= python3
BIN := .venv/bin

# Bytecode is left to first use, which halves the time of an install.
unexport PYTHONDONTWRITEBYTECODE
INSTALL := $(BIN)/pip install --quiet --no-compile --editable

.PHONY: demo test lint bench

demo: .venv/.installed
	mkdir -p demo
	$(BIN)/mcber run passband-rrc -o demo/passband-rrc.h5
	$(BIN)/mcber plot demo/passband-rrc.h5 -o demo/passband-rrc.png
	@echo "Wrote demo/passband-rrc.h5 and demo/passband-rrc.png"

test: .venv/.dev-installed
	$(BIN)/pytest -q -n auto --dist worksteal

lint: .venv/.dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.installed
	$(BIN)/python benchmarks/speed.py

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) .
	touch $@

.venv/.dev-installed: pyproject.toml | $(BIN)/pip
	$(INSTALL) '.[dev,cuda12]'
	touch $@ .venv/.installed
