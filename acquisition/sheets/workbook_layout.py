"""From a worksheet's filled cells to ragged rows.

Calamine lays out the whole rectangle up to a worksheet's last cell. Where that is mostly empty,
it is given a copy with the filled cells packed side by side, and they are put back afterwards.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import NamedTuple

from .grid import MOST_CELLS, MOST_ROWS, Cell, Merged, Place, require_within_limits, with_cells

NOT_CALCULATED = "#N/A"  # a formula that was saved without its value
FORMULA_ROWS = 2_000  # formulas are noted down to this row
_PACKED_WIDTH = 256


class Block(NamedTuple):
    """Where one written cell stands. Only in ods may it be repeated down and across."""

    row: int
    column: int
    height: int = 1
    width: int = 1


@dataclass(frozen=True)
class Survey:
    formulas: dict[Place, frozenset[Place]] = field(default_factory=dict)
    packed: Sequence[Block] = ()  # where each cell belongs, if they were packed
    merged: Sequence[Merged] = ()  # in ods, where calamine can't find them


def is_compact(rows: int, columns: int, filled: int) -> bool:
    """Whether the rectangle may be laid out as it is."""
    return rows * columns <= min(4 * filled + 10_000, MOST_CELLS) and rows <= MOST_ROWS


def packed_rows(cells: Sequence[bytes]) -> Iterator[bytes]:
    for start in range(0, len(cells), _PACKED_WIDTH):
        yield b"".join(cells[start : start + _PACKED_WIDTH])


def require_room(blocks: Iterable[Block]) -> None:
    """Blank rows cost next to nothing. A filled row is held as far as its last filled cell."""
    lengths: dict[tuple[int, int], int] = {}
    for row, column, height, width in blocks:
        lengths[row, height] = max(lengths.get((row, height), 0), column + width)
    require_within_limits(sum(height for _row, height in lengths), 1)
    require_within_limits(1, sum(height * length for (_row, height), length in lengths.items()))
    require_within_limits(1, max(map(sum, lengths), default=0))


def ragged(cells: Iterable[list[Cell]]) -> list[list[Cell]]:
    blank: list[Cell] = []
    rows = [_trimmed(row) or blank for row in cells]
    while rows and not rows[-1]:
        rows.pop()
    return rows


def _trimmed(row: list[Cell]) -> list[Cell]:
    while row and row[-1] == "":
        row.pop()
    return row


def unpacked(cells: Iterable[list[Cell]], blocks: Sequence[Block]) -> list[list[Cell]]:
    rows: list[list[Cell]] = []
    blank: list[Cell] = []
    values = chain.from_iterable(row + [""] * (_PACKED_WIDTH - len(row)) for row in cells)
    for (top, left, height, width), value in zip(blocks, values, strict=False):
        if value != "":
            rows += [blank] * (top + height - len(rows))
            for index in range(top, top + height):
                rows[index] = with_cells(rows[index], left, [value] * width)
    return rows
