PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.installed

INTERPRETER := $(BIN)/python
GENERATED := generated
MODELS := $(basename $(notdir $(wildcard derivations/models/*.toml)))
PAPER := symmetric alternate forward isotropic backward cyclic telegraph three-state general

.PHONY: demo test test-wide lint generated bench wheel-check clean

demo: $(READY)  ## derive a walk that is not in the paper, then check the paper
	$(BIN)/orthorun derive "0 0 q p; 0 0 p q; p q 0 0; q p 0 0" --from columns
	$(BIN)/orthorun check

test: $(READY)
	$(BIN)/python -m compileall -q orthorun
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal -m "not wide"

test-wide: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal -m wide

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

define GENERATE
import gc, orthorun
gc.set_threshold(200_000)  # as the command line does
for name in "$(MODELS)".split():
    orthorun.codegen(orthorun.load(name), output="$(GENERATED)/" + name.replace("-", "_") + ".py")
orthorun.appendix(*map(orthorun.load, "$(PAPER)".split()), output="$(GENERATED)/appendix.tex")
endef

generated: export SCRIPT = $(GENERATE)
generated: $(READY)  ## rewrite generated/ from derivations/, in one process
	rm -f $(GENERATED)/*.py
	$(INTERPRETER) -c "$$SCRIPT"

bench: $(READY)
	$(BIN)/python -m compileall -q orthorun
	$(BIN)/python -m benchmarks $(ONLY)

wheel-check: $(READY)  ## install the wheel in a clean environment and use it from another folder
	set -e; scratch=$$(mktemp -d); trap 'rm -rf "$$scratch"' EXIT; \
	$(BIN)/python -m build --wheel --outdir "$$scratch" . > /dev/null; \
	$(PYTHON) -m venv "$$scratch/env"; cd "$$scratch"; \
	env/bin/pip install --quiet --disable-pip-version-check ./*.whl; \
	env/bin/orthorun check > check.txt; tail -n 1 check.txt; \
	env/bin/orthorun derive cyclic -q diffusion; \
	env/bin/orthorun appendix symmetric cyclic -o appendix.tex; \
	env/bin/orthorun codegen cyclic -o cyclic.py

clean:
	rm -rf $(VENV) build dist .mypy_cache .pytest_cache .ruff_cache

$(READY): pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
