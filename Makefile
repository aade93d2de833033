# Each target first installs what it needs into .venv.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed

# Pages and tests run side by side, so NumPy must not start threads of its own.
export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1

.PHONY: book page test browser-test notebook-test bench clean

# Run every page and write the site to _build/html. Any warning is an error.
book: $(INSTALLED)
	rm -rf _build/html _build/.doctrees _build/jupyter_execute
	$(BIN)/jupyter-book build . -W -n --keep-going --all

# Preview one page: make page PAGE=book/part1/03-error-of-a-total.md
# With REUSE=1, a page whose code cells are unchanged keeps its last outputs.
page: $(if $(wildcard $(INSTALLED)),,$(INSTALLED))
	@PYTHONPATH=book/_ext $(BIN)/python -m superpop_book.preview \
		$(if $(REUSE),--reuse) $(PAGE)

test: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/pytest -q -n 2

# Open every built page in Chromium, found on PATH or named by CHROMIUM.
browser-test: $(INSTALLED) | _build/html/index.html
	$(BIN)/pytest -q -n 2 tests/browser/test_*.py

# Run every notebook that the site offers for download.
notebook-test: $(INSTALLED) | _build/html/index.html
	$(BIN)/pytest -q -n 2 tests/book/run_downloads.py

# The peer that the engine is timed against is needed nowhere else.
bench: $(INSTALLED)
	$(BIN)/python -m pip install -q -c requirements.txt ssb-statstruk==0.0.10
	@status=0; for script in tests/benchmarks/bench_*.py; do \
		echo "== $$script"; $(BIN)/python $$script || status=1; \
	done; exit $$status

clean:
	rm -rf _build build dist .mypy_cache .pytest_cache .ruff_cache

_build/html/index.html: | $(INSTALLED)
	$(MAKE) book

$(INSTALLED): requirements.txt pyproject.toml
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
