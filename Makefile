PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --prefer-binary --constraint constraints.txt --editable

.PHONY: lab test test-browser notebooks bench constraints

lab: .venv/lab.done
	$(BIN)/jupyter lab --LabApp.default_url=/lab/tree/notebooks/00_start_here.ipynb $(LAB_OPTIONS)

test: .venv/test.done
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadscope --nbval --nbval-current-env --ignore tests/browser tests notebooks/*.ipynb

test-browser: .venv/test.done
	$(BIN)/pytest -s tests/browser

notebooks: .venv/lab.done
	$(BIN)/jupytext --quiet --sync notebooks/*.py
	$(BIN)/python tools/refresh_notebooks.py

bench: .venv/lab.done
	-$(INSTALL) ".[bench]" --only-binary heyoka
	TQDM_DISABLE=1 $(BIN)/python tests/benchmarks/run.py

constraints: $(BIN)/python
	$(BIN)/python -m pip install --quiet uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --all-extras --only-binary heyoka \
		--no-header --no-annotate pyproject.toml --output-file constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "ecoepi needs Python 3.11 or newer: try make PYTHON=python3.12")'
	$(PYTHON) -m venv --clear .venv || (rm -rf .venv; exit 1)

.venv/lab.done: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing into .venv; the first time takes a minute or two."
	$(INSTALL) ".[lab]"
	touch $@

.venv/test.done: .venv/lab.done
	$(INSTALL) ".[lab,test,sbml,dask]"
	touch $@
