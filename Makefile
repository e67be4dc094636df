# Each target installs what it needs into .venv. `make bench LOBSTER=FILE` uses real order flow.
PYTHON ?= python3
BIN := .venv/bin
ENGINE := $(wildcard impl/matchproof_impl/*.py impl/matchproof_impl/*/*.py spec/matchproof_messages/*.py)
TOOLS := $(shell find $(addprefix conformance/matchproof_conformance/,audit core fix generate) invariants/*/outside -name '*.py')

# .venv runs the source as it stands. The targets put a wheel's compiled modules before it.
COMPILED := PYTHONPATH="$(CURDIR)/build/compiled"

.PHONY: check test slow-test bench examples mutate compiled

check: compiled
	$(COMPILED) $(BIN)/matchproof check

test: compiled .venv/.extra-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(COMPILED) $(BIN)/pytest -n auto -m "not slow"

# The tests that take too long for CI. Run them before a release.
slow-test: compiled .venv/.extra-test
	$(COMPILED) $(BIN)/pytest -n auto -m slow

# Each shipped draft, through its examples, proofs, diff and an engine test, to its report.
examples: .venv/.installed
	for name in $(notdir $(wildcard examples/drafts/*)); do \
		draft="--rulebook examples/drafts/$$name/draft.py"; \
		$(BIN)/matchproof report $$draft --engine "$(BIN)/matchproof serve $$draft" \
			--commands 2000 --out build/reports/$$name || exit; \
	done

bench: compiled .venv/.extra-bench
	$(COMPILED) $(BIN)/python -m bench $(LOBSTER)

mutate: .venv/.installed .venv/.extra-mutate
	$(BIN)/python tests/conformance/mutate.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml setup.py | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

# The tools' compiled modules stand among their others, whose source is kept current.
compiled: build/compiled
	cp -Rp conformance/matchproof_conformance invariants/matchproof_invariants build/compiled
	$(BIN)/python -m compileall -q build/compiled spec matchproof

build/compiled: .venv/.installed $(ENGINE) $(TOOLS)
	rm -rf build
	$(BIN)/python -m pip install --quiet --no-deps --target build/wheel .
	mkdir $@
	mv $(addprefix build/wheel/matchproof_,impl messages conformance invariants) $@

# An extra's packages alone, so that the project is not built again.
.venv/.extra-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -c 'import tomllib; print(*tomllib.load(open("pyproject.toml", "rb"))["project"]["optional-dependencies"]["$*"], sep="\n")' > $@.txt
	$(BIN)/python -m pip install --quiet --requirement $@.txt
	@touch $@
