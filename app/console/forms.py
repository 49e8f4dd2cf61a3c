"""Reading what a page has sent."""

from collections.abc import Mapping
from pathlib import PureWindowsPath

from ...core.errors import FrictionlabError, printable
from ...core.language import _

# A form's fields, all as text.
Form = Mapping[str, str]


def prefixed(form: Form, prefix: str) -> dict[str, str]:
    """The filled fields whose names begin so, by the rest of their names."""
    return {
        name.removeprefix(prefix): text.strip()
        for name, text in form.items()
        if name.startswith(prefix) and text.strip()
    }


def ticks(form: Form, prefix: str) -> list[str]:
    """The ticked boxes whose names begin so, by the rest of their names."""
    return [name for name, text in prefixed(form, prefix).items() if text == "true"]


def tags_in(form: Form) -> list[str]:
    tags = (" ".join(one.split()) for one in form.get("tags", "").split(","))
    return list(dict.fromkeys(filter(None, tags)))


def point_in(form: Form) -> int:
    if not (number := form.get("point", "")[:9]).isdecimal():
        raise FrictionlabError(_("Choose a point."), code="bad-value")
    return int(number)


def file_name(query: Form) -> str:
    """Of an upload. A long one keeps its end, which says what kind of file it is."""
    return printable(PureWindowsPath(query.get("name", "")).name)[-100:]


def unreadable() -> FrictionlabError:
    cause = _("the page sent something unreadable. Reload it.")
    return FrictionlabError(cause, code="bad-argument")
