"""The errors that gbpmodels raises on purpose, and help with wording them."""

import difflib
import json
import logging
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

notices = logging.getLogger("gbpmodels")

MOST_FAULTS_SHOWN = 20


class GbpError(Exception):
    """The base of every error that gbpmodels raises on purpose."""


class InputError(GbpError, ValueError):
    """A file, an argument or an instance is wrong. The message has one line per fault."""


class NotApplicableError(InputError):
    """The formulation cannot take this instance."""


class InfeasibleError(GbpError):
    """No plan connects every habitat, and what was asked for needs one."""


class BackendUnavailableError(GbpError):
    """The solver is not installed, or its licence does not cover the model."""


class SolverError(GbpError):
    """A solver, a separator or a plug-in failed, so there is no result to trust."""


@contextmanager
def blamed_on(culprit: str) -> Iterator[None]:
    """Turn whatever foreign code raises into a SolverError that names it."""
    try:
        yield
    except GbpError:
        raise
    except Exception as error:
        what = f"{type(error).__name__}: {error}{_line_of(error)}"
        raise SolverError(f"{culprit} failed: {what}") from error


def _line_of(error: Exception) -> str:
    """The last place that the error passed in code which is neither ours nor a library's."""
    libraries = map(sysconfig.get_path, ("stdlib", "purelib", "platlib"))
    installed = (str(Path(__file__).parents[1]), *libraries, "<")
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if not frame.filename.startswith(installed)]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""


@contextmanager
def muted(*loggers: str, when: Callable[[], bool] = lambda: True) -> Iterator[None]:
    """Drop what this thread logs to these loggers, and leave them as they were."""
    thread = threading.get_ident()

    def passes(record: logging.LogRecord) -> bool:
        return threading.get_ident() != thread or not when()

    try:
        for name in loggers:
            logging.getLogger(name).addFilter(passes)
        yield
    finally:
        for name in loggers:
            logging.getLogger(name).removeFilter(passes)


def raise_faults(faults: Sequence[str]) -> None:
    """Report every fault at once, if there is any."""
    if faults:
        lines = list(faults[:MOST_FAULTS_SHOWN])
        if len(faults) > len(lines):
            lines.append(f"... and {len(faults) - len(lines):,} more")
        raise InputError("\n".join(lines))


def quote(value: object) -> str:
    """Show a value on one short line, so that the text "7" and the number 7 differ."""
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)
    text = {"None": "null", "True": "true", "False": "false"}.get(text, text)
    return text if len(text) <= 80 else text[:77] + "..."


def nearest(word: object, choices: Iterable[object]) -> str:
    """A clause that suggests the closest choice, or nothing if none is close."""
    # The cap keeps a typing error in a million-patch file quick to report.
    by_text = {str(choice).casefold(): choice for choice in islice(choices, 20_000)}
    close = difflib.get_close_matches(str(word).casefold()[:100], by_text, n=1, cutoff=0.6)
    return f"; did you mean {quote(by_text[close[0]])}?" if close else ""


def unknown(kind: str, word: object, choices: Iterable[object]) -> str:
    """Say that a word is not among the choices, with the nearest or else all of them."""
    choices = list(choices)
    hint = nearest(word, choices) or (f"; choose from {listing(choices, 12)}" if choices else "")
    return f"unknown {kind} {quote(word)}{hint}"


def listing(items: Iterable[object], most: int = 6) -> str:
    """Join items as prose, cutting a long list short."""
    words = [str(item) for item in items]
    if len(words) > most:
        return f"{', '.join(words[:most])} and {len(words) - most:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


@contextmanager
def recorded_notices() -> Iterator[list[str]]:
    """Yields a list that fills with the notices of this thread, which are still logged."""
    thread, heard = threading.get_ident(), []

    def hear(record: logging.LogRecord) -> bool:
        if threading.get_ident() == thread:
            heard.append(record.getMessage())
        return True

    notices.addFilter(hear)
    try:
        yield heard
    finally:
        notices.removeFilter(hear)
