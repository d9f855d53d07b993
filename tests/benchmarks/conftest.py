"""The benchmark is a script, not a test: `make bench` runs it."""

collect_ignore = ["decisions.py", "marking.py", "run.py"]
