"""A build where the runtime cannot be had."""

import sys

import pytest

from cvxbook.publish import __main__ as command
from cvxbook.publish import _build
from cvxbook.publish.live import _runtime


@pytest.fixture
def offline(tmp_path, monkeypatch):
    """A new environment, in which npm may use only its cache, and that is empty."""
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    monkeypatch.setenv("npm_config_offline", "true")
    monkeypatch.setenv("npm_config_cache", str(tmp_path / "cache"))
    monkeypatch.setattr(_build, "build", lambda root: True)
    _runtime.folder.cache_clear()
    yield tmp_path
    _runtime.folder.cache_clear()


def test_the_site_is_built_without_it_and_says_so(offline, monkeypatch, capsys):
    monkeypatch.delenv("CI", raising=False)
    command.book(offline)
    assert "no live proofs" in capsys.readouterr().out
    assert not _runtime.is_installed()


def test_in_ci_it_is_a_failure(offline, monkeypatch):
    monkeypatch.setenv("CI", "true")
    with pytest.raises(SystemExit, match="npm failed"):
        command.book(offline)
