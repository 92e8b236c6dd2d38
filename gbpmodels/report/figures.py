"""Figures that are saved without pyplot, and in which text is only ever text."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from gbpmodels.formats.writing import replacing


@contextmanager
def figure_at(path: Path, width: float, height: float) -> Iterator[Figure]:
    settings = {
        "text.parse_math": False,
        "text.usetex": False,
        "svg.hashsalt": "gbpmodels",
        "font.size": 9,
    }
    with matplotlib.rc_context(settings), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure((width, height), layout="constrained")
        yield figure
        with replacing(path) as draft:
            figure.savefig(draft, dpi=150, bbox_inches="tight", pad_inches=0.25)
