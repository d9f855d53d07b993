# Every target sets up .venv by itself, and needs only make and Python 3.11 or newer.
# The commands are described in chapters/reference/building.md.

PYTHON ?= python3
PY := .venv/bin/python
INSTALL := $(PY) -m uv pip install --quiet --python $(PY)
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PY) -m pytest -q -n auto --maxprocesses 4

# The stamp is named after this folder, so that a moved or copied checkout installs its own lib/.
READY := .venv/ready-$(firstword $(shell pwd -P | cksum))

.PHONY: book slides pdf course lab refresh test test-python test-notebooks test-lowest lint bench pins clean
.NOTPARALLEL:

book: $(READY)
	$(PY) -m cvxbook.publish book

# The decks are cut from the pages at the end of every build, since the pages link to them.
slides: book
	@echo "The slides are at _build/html/slides/index.html"

# make pdf EDITION=complete, or EDITION="print complete"
pdf: $(READY)
	$(PY) -m cvxbook.publish pdf --edition $(or $(EDITION),print)

course: book
	$(PY) -m cvxbook.publish.course

lab: $(READY)
	$(PY) -m jupyterlab --allow-root chapters

# make refresh CHAPTER=gradient-descent
refresh: $(READY)
	$(PY) -m cvxbook.publish refresh $(CHAPTER)

test: lint test-python test-notebooks

test-python: book
	CVXBOOK_SITE=_build/html $(PYTEST) --dist loadfile

test-notebooks: $(READY)
	$(PYTEST) --dist loadscope --nbval --nbval-current-env chapters

# The library's tests, with each dependency at the lowest version that pyproject.toml allows.
LOWEST := _build/lowest/bin/python
NOT_LIBRARY := lib/cvxbook/publish tests/book tests/publish tests/test_install.py
test-lowest: $(READY)
	$(PY) -m uv venv --quiet --clear --python $(PY) _build/lowest
	$(PY) -m uv pip install --quiet --python $(LOWEST) --resolution lowest-direct \
		--all-extras -r pyproject.toml
	$(PY) -m uv pip freeze --quiet --python $(LOWEST) > _build/lowest/versions.txt
	$(PY) -m uv pip install --quiet --python $(LOWEST) -c _build/lowest/versions.txt \
		pandas pepit pytest pytest-xdist
	CVXBOOK_LOWEST=1 PYTHONPATH="$(CURDIR)/lib" $(subst $(PY),$(LOWEST),$(PYTEST)) \
		--dist loadfile $(addprefix --ignore=,$(NOT_LIBRARY))

lint: $(READY)
	$(PY) -m ruff check
	$(PY) -m ruff format --check
	$(PY) -m mypy
	.venv/bin/lint-imports --no-cache

bench: book
	$(INSTALL) -c requirements.txt -r tests/benchmarks/requirements.txt
	$(PY) tests/benchmarks/run.py
	$(PY) tests/benchmarks/decisions.py
	$(PY) tests/benchmarks/marking.py
	$(PY) tests/benchmarks/live.py
	$(PY) tests/benchmarks/pages.py

# Keeps the present pins where it can. To move them all: make pins UPGRADE=--upgrade
pins: $(READY)
	$(PY) -m uv pip compile --quiet pyproject.toml --all-extras --group dev $(UPGRADE) \
		--universal --python-version 3.11 --fork-strategy fewest --no-annotate \
		--custom-compile-command "make pins" --output-file requirements.txt

clean:
	rm -rf _build

$(PY):
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Python 3.11 or newer is needed. Name one: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv || { rm -rf .venv; exit 1; }

# uv installs in seconds. pip takes minutes, but knows the mirrors in a user's pip.conf.
$(READY): requirements.txt pyproject.toml | $(PY)
	$(PY) -m pip install --quiet --disable-pip-version-check -c requirements.txt uv
	$(INSTALL) --compile-bytecode -r requirements.txt || $(PY) -m pip install -r requirements.txt
	$(INSTALL) --no-deps --no-build-isolation --editable .
	@rm -f .venv/ready-* && touch $@
