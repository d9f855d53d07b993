"""The benchmarks are scripts, not tests: `make bench` runs them."""

collect_ignore = ["decisions.py", "live.py", "marking.py", "pages.py", "run.py"]
