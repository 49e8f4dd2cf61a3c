"""A run as a deposit holds it: one JSON file, which is all that `import` needs for its results.

These fields are deposit format 1, and do not follow the database's tables.
"""

import copy
import json
from collections.abc import Callable
from datetime import date
from typing import Annotated, Any, Literal, Self

from pydantic import AwareDatetime, BaseModel, ConfigDict, Field

from ..core.files import require_within_limits
from ..core.model.bench import restore_bench
from ..core.model.pump import SetPoint
from ..core.model.records import Amendment, Point, Reading, Run, RunInfo, Source
from .references import rename_reference

_Uuid = Annotated[str, Field(pattern=r"^[A-Za-z0-9_-]{1,64}$")]
_Count = Annotated[int, Field(ge=0, lt=2**53)]
_Number = int | float  # as it was stored, so that `merge` finds the same point in both labs


class _Part(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class ReadingRecord(_Part):
    value: _Number
    u: _Number | None = None
    dof: _Number | None = None
    repeats: tuple[_Number, ...] = ()


class StepRecord(_Part):
    step: _Count
    flow: _Number | None = None
    speed: _Number | None = None


class PointRecord(_Part):
    number: _Count
    zero: bool = False
    time: float | None = None
    readings: dict[str, ReadingRecord]
    flags: tuple[str, ...] = ()
    note: str = ""
    plan: StepRecord | None = None

    @classmethod
    def of(cls, point: Point, *, zero: bool) -> Self:
        return cls(
            number=point.number,
            zero=zero,
            time=point.time,
            readings={
                name: ReadingRecord(value=one.value, u=one.u, dof=one.dof, repeats=one.repeats)
                for name, one in point.readings.items()
            },
            flags=point.flags,
            note=point.note,
            plan=StepRecord(**point.set_point._asdict()) if point.set_point else None,
        )

    def point(self) -> Point:
        readings = {
            name: Reading(r.value, r.u, r.dof, r.repeats) for name, r in self.readings.items()
        }
        asked = SetPoint(self.plan.step, self.plan.flow, self.plan.speed) if self.plan else None
        return Point(self.number, readings, self.flags, self.note, self.time, asked)


class AmendmentRecord(_Part):
    uuid: _Uuid
    time: AwareDatetime
    action: str
    detail: dict[str, Any]
    reason: str


class SheetRecord(_Part):
    name: str  # as it was imported, without its folder
    file: str  # in the zip


class RunRecord(_Part):
    uuid: _Uuid
    name: str
    simulated: bool
    status: Literal["interrupted", "complete"]
    source: Source
    started: AwareDatetime
    day: date | None = None
    operator: str | None = None
    tags: tuple[str, ...] = ()
    release: str  # that took the readings
    sheet: SheetRecord | None = None
    samples: str | None = None  # their file in the zip
    bench: dict[str, Any]
    amendments: list[AmendmentRecord] = []
    reading: dict[str, Any] | None = None
    points: list[PointRecord]  # in the order taken, zero readings included

    @classmethod
    def parsed(cls, content: bytes) -> Self:
        record = cls.model_validate_json(content)
        for keys in (record.bench, record.reading, *(one.detail for one in record.amendments)):
            require_within_limits(keys)
            json.dumps(keys, allow_nan=False)
        return record

    def as_json(self) -> bytes:
        """Indented, but with each point on one line."""
        head = self.model_dump(mode="json", exclude={"points"})
        text = json.dumps(head, indent=2, ensure_ascii=False).removesuffix("\n}")
        points = ",".join(f"\n    {p.model_dump_json(exclude_defaults=True)}" for p in self.points)
        return f'{text},\n  "points": [{points}\n  ]\n}}\n'.encode(errors="replace")

    def run(self, id: int | None = None) -> Run:
        info = RunInfo(
            *(self.uuid, self.name, self.status, self.source, self.simulated, self.started),
            operator=self.operator,
            tags=self.tags,
            id=id,
            stated_day=self.day,
        )
        return Run(
            info,
            restore_bench(self.bench),
            tuple(one.point() for one in self.points if not one.zero),
            tuple(one.point() for one in self.points if one.zero),
            tuple(Amendment(**vars(one)) for one in self.amendments),
            reading=self.reading,
        )

    def referring(self, key: str, rename: Callable[[str], str]) -> Self:
        bench, amendments = copy.deepcopy((self.bench, self.amendments))
        rename_reference(key, rename, bench, (one.detail for one in amendments))
        return self.model_copy(update={"bench": bench, "amendments": amendments})
