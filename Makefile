# The targets set up .venv by themselves: they need only Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

# Small matrices gain nothing from BLAS threads, which only fight the other processes.
export OPENBLAS_NUM_THREADS := 1
export OMP_NUM_THREADS := 1
# The examples start python3 for each evaluation, which is slow through a shim such as pyenv's.
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo test lint lowest slurm soak

demo: .venv/installed
	$(BIN)/asktell run examples/coating/study.toml

test: lint
	$(BIN)/pytest --numprocesses 2 --dist worksteal

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Installs the lowest versions that pyproject.toml allows into a scratch venv, and tries them.
lowest:
	$(PYTHON) tests/lowest/check.py

# Runs the scripts of docs/cluster.md on a private Slurm. It needs root and Debian's slurm-wlm.
slurm: .venv/installed
	$(BIN)/python -m tests.slurm

# Takes one study through kills, an outage, hangs, a broken worker and full disks. It needs Linux.
soak: .venv/installed
	$(BIN)/python -m tests.soak

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch .venv/installed $@
