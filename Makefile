PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: test demo lint clean

# The tests start hundreds of processes, which would each compile the package if PYTHONDONTWRITEBYTECODE is set.
test: $(VENV)/.tools
	$(BIN)/python -m compileall -q ownership
	$(BIN)/pytest -q -n auto

# Each example has a leak, so success is exit status 1.
demo: $(VENV)/.package
	$(BIN)/ownership check examples/scene; test $$? -eq 1
	$(BIN)/ownership check examples/stack --spec examples/stack/stack.own; test $$? -eq 1

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf .venv dist .*_cache

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: set PYTHON.")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.package: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.tools: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@ $(VENV)/.package
