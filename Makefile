PYTHON ?= python3
BIN := .venv/bin
# The tests, the docs and the notebooks share what they compile.
CACHE := RELIAJAX_CACHE_DIR=$(CURDIR)/.jax_cache RELIAJAX_QUIET=1

.PHONY: demo test test-slow test-contract lint docs check-docs stubs notebooks wheel bench

.venv/.run: pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.develop: .venv/.run
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[test,lint]"
	touch $@

.venv/.notebooks: .venv/.run
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[notebooks]"
	touch $@

demo: .venv/.run
	@$(BIN)/reliajax demo

test: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow and not contract"

test-slow: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "slow and not contract"

test-contract: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup -m contract tests/contract

lint: .venv/.develop
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Write each example's output and pictures into the manual.
docs: .venv/.run
	$(CACHE) $(BIN)/python scripts/run_docs.py

check-docs: .venv/.run
	$(CACHE) $(BIN)/python scripts/run_docs.py --check

# Write the stubs that editors and type checkers read.
stubs: .venv/.develop
	$(CACHE) $(BIN)/python -m scripts.write_stubs

notebooks: .venv/.notebooks
	$(CACHE) $(BIN)/python scripts/run_notebooks.py

# Build a wheel and run it away from the checkout.
wheel: .venv/.run
	rm -rf build dist
	$(BIN)/python -m pip wheel --quiet --disable-pip-version-check --no-deps --wheel-dir dist .
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --target build/installed dist/*.whl
	cd build/installed && ../../$(BIN)/python -m reliajax demo

# The peers get an environment of their own, as some of them pin older libraries.
.venv-peers/.ready:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet --disable-pip-version-check surpyval relife reliability lifelines scipy
	touch $@

bench: .venv/.run .venv-peers/.ready
	$(BIN)/python -m benchmarks.first_answer --peers .venv-peers/bin/python
	$(BIN)/python -m benchmarks.speed --peers .venv-peers/bin/python
	$(BIN)/python -m benchmarks.point_fits
	$(BIN)/python -m benchmarks.fleets speed
	$(BIN)/python -m benchmarks.pooling speed --peers .venv-peers/bin/python
	$(BIN)/python -m benchmarks.degradation speed
	$(BIN)/python -m benchmarks.planning speed
