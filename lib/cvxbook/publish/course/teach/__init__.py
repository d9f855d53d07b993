"""The command ``cvxbook``: sheets from the book's exercises, and the marking of what comes back.

It runs from the instructor's pack, so nothing here imports Sphinx.
"""
