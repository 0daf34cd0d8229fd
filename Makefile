PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt

.PHONY: play test lint

play: .venv/play-ready
	@$(BIN)/doubletrack play $(MARKET)

test: lint
	$(BIN)/pytest -q -n 2

lint: .venv/test-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/play-ready: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing doubletrack into .venv (once, about a minute)"
	@$(INSTALL) -e .
	@touch $@

.venv/test-ready: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) -e ".[dev]"
	@touch $@ .venv/play-ready
