"""Errors meant for the user: where, why, and what to do."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches

from .language import _

_MOST_SHOWN = 20


class FrictionlabError(ValueError):
    """Something the user can mend. Its text is the whole message.

    `code` names the kind of fault, for programs and tests. It never changes with the language.
    """

    def __init__(self, cause: str, *, mend: str = "", where: str = "", code: str = "error") -> None:
        super().__init__(cause)
        self.code = code
        self.cause = cause
        self.mend = mend
        self.where = where

    def __str__(self) -> str:
        return "\n".join([self.headline, *(f"  {line}" for line in self.mend.splitlines())])

    @property
    def headline(self) -> str:
        return f"{self.where}: {self.cause}" if self.where else self.cause

    def within(self, place: str) -> None:
        self.where = ", ".join(part for part in (place, self.where) if part)


class Problems(FrictionlabError):
    """Everything wrong with one input, so that it can be mended in one go."""

    def __init__(self, problems: Sequence[FrictionlabError]) -> None:
        super().__init__(problems[0].cause, mend=problems[0].mend, code=problems[0].code)
        self.problems = list(problems)

    def __reduce__(self) -> tuple[type, tuple[list[FrictionlabError]]]:
        """So that it can come back from another process."""
        return Problems, (self.problems,)

    def __str__(self) -> str:
        return "\n".join(map(str, first_few(self.problems)))

    def within(self, place: str) -> None:
        for problem in self.problems:
            problem.within(place)


def first_few(problems: Sequence[FrictionlabError]) -> list[FrictionlabError]:
    """As many as a person can take in, and then one that counts the rest."""
    if (more := len(problems) - _MOST_SHOWN) <= 0:
        return list(problems)
    rest = FrictionlabError(_("... and {count} more.").format(count=more), code="more-problems")
    return [*problems[:_MOST_SHOWN], rest]


def raise_all(problems: Sequence[FrictionlabError]) -> None:
    if problems:
        raise Problems(each_problem(problems))


def each_problem(problems: Sequence[FrictionlabError]) -> list[FrictionlabError]:
    each = [one for p in problems for one in (p.problems if isinstance(p, Problems) else [p])]
    return list({str(one): one for one in each}.values())


@contextmanager
def located(place: str) -> Iterator[None]:
    """Adds the place to any error raised inside."""
    try:
        yield
    except FrictionlabError as error:
        error.within(place)
        raise


@contextmanager
def collected(problems: list[FrictionlabError], place: str = "") -> Iterator[None]:
    """Keeps an error raised inside for a later `raise_all`."""
    try:
        yield
    except FrictionlabError as error:
        error.within(place)
        problems.append(error)


def suggestion(word: str, known: Iterable[str]) -> str:
    """The nearest known word, or else all of them."""
    choices = list(known)
    if nearest := get_close_matches(word.lower(), choices, n=1):
        return _("Did you mean {word}?").format(word=nearest[0])
    return _("Choose from: {choices}.").format(choices=", ".join(choices))


def quoted(text: object) -> str:
    """A user's text, short and on one line, for a message."""
    shown = printable(str(text))
    return f'"{shown[:57]}..."' if len(shown) > 60 else f'"{shown}"'


def printable(text: str) -> str:
    """Text without the control characters that a terminal would obey."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else " " for char in text)


def failure_text(error: Exception) -> str:
    text = str(error) if isinstance(error, FrictionlabError) else f"{type(error).__name__}: {error}"
    # A file name that the system could not decode must still go in the digest.
    return text.encode(errors="replace").decode()
