PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: demo fonts test lint speed manifests

demo: $(VENV)/.core
	$(BIN)/datagen render --fonts all
	$(BIN)/bench run --recognizer svm

fonts:
	sh datagen/fonts/install.sh

test: $(VENV)/.dev
	$(BIN)/python -m pytest --quiet --numprocesses auto --maxprocesses 8 --dist loadfile

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# make speed BASE=main
speed: $(VENV)/.dev
	$(BIN)/python -m tools.gate $(if $(BASE),--base $(BASE)) $(SPEED_FLAGS)

manifests: $(VENV)/.core
	$(BIN)/python manifests/refresh.py

$(VENV)/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "mashq needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) .
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(VENV)/pyvenv.cfg
	$(INSTALL) '.[dev]'
	@touch $@ $(VENV)/.core
