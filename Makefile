PYTHON ?= python3
BIN := .venv/bin
NEWEST := 3.13
COMPILED_TESTS := tests/inference/compiled/test_primitives.py tests/inference/test_shortcuts.py \
  tests/inference/test_latent_sites.py tests/inference/test_peaks.py -k "primitives or not slow"
# The tests, the docs and the notebooks share what they compile.
CACHE := RELIAJAX_CACHE_DIR=$(CURDIR)/.jax_cache RELIAJAX_CACHE_MB=2048 RELIAJAX_QUIET=1

.PHONY: demo test test-slow test-contract test-compiled lint docs check-docs stubs notebooks site wheel bench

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

.venv/.site: .venv/.run
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[site]"
	touch $@

demo: .venv/.run
	@$(BIN)/reliajax demo

test: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "not slow and not contract"

test-slow: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadfile -m "slow and not contract"

test-contract: .venv/.develop
	$(BIN)/python -m pytest -q -n 2 --dist loadgroup -m contract tests/contract

# The newest Python that we support, from the PATH or from pyenv, with the newest JAX.
.venv-newest/.ready: pyproject.toml
	@if python$(NEWEST) -c '' 2>/dev/null; then found=python$(NEWEST); \
	else found="$$(pyenv prefix "$$(pyenv latest $(NEWEST) 2>/dev/null || echo $(NEWEST))" 2>/dev/null)/bin/python$(NEWEST)"; fi; \
	"$$found" -m venv .venv-newest 2>/dev/null || { \
	  echo "Python $(NEWEST) is needed, with its venv module: put python$(NEWEST) on the PATH, or run 'pyenv install $(NEWEST)'." >&2; exit 1; }
	.venv-newest/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --upgrade \
	  jax pytest pytest-xdist --editable .
	touch $@

# Each primitive against the newest XLA, and then the engine with every kernel compiled.
test-compiled: .venv-newest/.ready
	RELIAJAX_ALWAYS_COMPILE=1 .venv-newest/bin/python -m pytest -q -n 2 --dist loadfile $(COMPILED_TESTS)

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

# Build the manual into site/.
site: .venv/.site
	$(CACHE) $(BIN)/python scripts/build_site.py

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
	$(BIN)/python -m benchmarks.levels speed
	$(BIN)/python -m benchmarks.in_service speed
	$(BIN)/python -m benchmarks.degradation speed
	$(BIN)/python -m benchmarks.planning speed
