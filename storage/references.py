"""The keys of a bench that name another run, whose id differs from one lab to the next."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

BASELINE, RHEOLOGY = "fittings.baseline", "fluid.rheology_from"


def rename_reference(
    key: str, rename: Callable[[str], str], bench: Mapping[str, Any], details: Iterable[Any] = ()
) -> None:
    """In place: in a stored bench, and in the details of the amendments that set this key."""
    table, name = key.split(".")
    if named := bench.get(table, {}).get(name):
        bench[table][name] = rename(named)
    for detail in (one for one in details if "patch" in one):
        if named := (values := detail["patch"]["values"]).get(key):
            values[key] = rename(named)
            if detail["key"] == key:
                detail["text"] = values[key]
