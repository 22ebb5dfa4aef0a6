# Each target makes its own .venv, and installs what it needs.
PYTHON ?= python3
BIN := .venv/bin
COMPILED := $(shell find src -name '*.[ch]' -o -name '*.pyx' -o -name '*.pxd')
COMPILED += $(wildcard $(patsubst %.pxd,%.py,$(filter %.pxd,$(COMPILED))))
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: demo test test-system test-platforms test-slow lint docs bench bench-docs fuzz clean

demo: .venv/built
	$(BIN)/modescrc demo

test: .venv/built .venv/with-test
	$(BIN)/pytest -q -n 2

# Other compilers, sanitizers, fuzzers, planted faults and packages. See .ci/run for tools.
test-system: .venv/built .venv/with-test
	$(BIN)/pytest -q -n 2 --dist loadgroup --durations 5 -m system

# ARM, Windows, free threading and macOS. For one: make test-platforms PLATFORM=armv7
test-platforms: .venv/built .venv/with-test
	$(BIN)/pytest -q -n 2 --dist loadgroup -rfEP -m platforms -k '$(PLATFORM)' tests/platforms

# A batch over 4 GiB.
test-slow: .venv/built .venv/with-test
	$(BIN)/pytest -q -m slow

fuzz: .venv/built .venv/with-test
	MODESCRC_FUZZ_SECONDS=600 $(BIN)/pytest -q -n 2 -rP -m system -k test_fuzzing

lint: .venv/with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src
	PATH="$(abspath $(BIN)):$$PATH" cython-lint src examples
	$(CC) -std=c11 -O3 -Wall -Wextra -Werror -shared -fPIC -Isrc/modescrc/core \
		$(filter %.c,$(COMPILED)) -o .venv/lint.so

docs: .venv/built .venv/with-docs
	$(BIN)/sphinx-build -W --keep-going -q docs build/docs

bench: .venv/built .venv/with-test .venv/with-bench
	mkdir -p .benchmarks
	$(BIN)/pytest -q benchmarks --benchmark-columns=min,median --benchmark-sort=min \
		--benchmark-autosave --benchmark-json=.benchmarks/latest.json

# Rewrites the tables of docs/reference/performance.md from a new run.
bench-docs: bench
	$(BIN)/python benchmarks/publish.py .benchmarks/latest.json

clean:
	rm -rf .venv build dist src/*.egg-info $(shell find src -name '*.so')

$(BIN)/python:
	$(PYTHON) -m venv .venv
	$(INSTALL) 'pip>=25.1'

.venv/built: pyproject.toml setup.py $(COMPILED) | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

.venv/with-%: pyproject.toml | $(BIN)/python
	$(INSTALL) --group $*
	touch $@
