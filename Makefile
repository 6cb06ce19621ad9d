export VENV ?= .venv
RUN := $(VENV)/bin/python
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 $(RUN) -m pytest

.PHONY: demo test verify lint docs bench setup

demo: setup
	$(RUN) demos/solids/pad.py

test: setup
	$(PYTEST) -n 2

# One test at a time, since many of them start two ranks.
verify: setup
	$(PYTEST) -m full

lint: setup
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy
	$(VENV)/bin/lint-imports --no-cache --no-logo

docs:
	@EXTRAS=docs bash scripts/setup.sh
	$(RUN) -m mkdocs build --strict

bench: setup
	@bash benchmarks/peers.sh
	$(RUN) benchmarks/run.py

setup:
	@bash scripts/setup.sh
