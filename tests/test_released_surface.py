"""A program written against a release keeps working: nothing may go, move or become required."""

import inspect

import pytest

import gbpmodels
from gbpmodels.cli.app import app
from tests.surface import breaks, commands, names, surface
from tests.truth import DATA

RELEASES = {
    path.stem: set(path.read_text(encoding="utf-8").splitlines())
    for path in (DATA / "released").glob("*.txt")
}


def test_every_release_is_still_served():
    today = surface()
    assert "1.0.0" in RELEASES
    assert [line for facts in RELEASES.values() for line in breaks(facts, today)] == []


@pytest.mark.parametrize(
    ("signature", "broken"),
    [
        (lambda instance, path, more=1: None, []),
        (lambda instance, path=None: None, []),
        (lambda instance, path, more: None, ["save: requires more"]),
        (lambda instance, *, path: None, ["save: takes path at position 1"]),
        (lambda instance, path, /: None, ["save: takes instance", "save: takes path"]),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(monkeypatch, signature, broken):
    before = set(names())
    monkeypatch.setattr(gbpmodels.save, "__signature__", inspect.signature(signature), False)
    assert breaks(before, set(names())) == broken


def test_the_guard_misses_no_command(monkeypatch):
    kept = [c for c in app.registered_commands if c.callback.__name__ != "convert"]
    monkeypatch.setattr(app, "registered_commands", kept)
    lost = breaks(RELEASES["1.0.0"], set(commands()))
    assert "gbpmodels convert: takes -o" in lost
    assert "gbpmodels run: takes -o" not in lost
