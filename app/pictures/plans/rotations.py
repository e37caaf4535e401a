"""What makes the vehicles' rows a cyclic chart: the rotations' headings, and each hand-over."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from app.fleet.day import Day
from app.fleet.repeating.nights import UNDER_WAY
from app.flow.arrays import Int64Array
from app.pictures import ink
from app.pictures.axis import Axis, opens
from app.pictures.plans.legs import Legs
from app.pictures.sheet import MARGIN, Key, Sheet
from app.pictures.svg import Markup, path, rect, tag, text

_LINE: dict[str, Any] = {"fill": "none", "stroke": ink.FLOW, "stroke_width": 1.5}
_PLACE_ROOM = 96
_WIDE = 700


def _arrow(x: float, y: float, *, is_back: bool) -> Markup:
    """It turns down to the next row, or up to the rotation's first."""
    way = -1 if is_back else 1
    shaft = "M", x, y - 3 * way, "h", 5, "q", 4, 0, 4, 4 * way, "v", 4 * way
    return path(*shaft, "m", -3, -3 * way, "l", 3, 3 * way, 3, -3 * way, **_LINE)


def keys(repeat: str) -> tuple[Key, ...]:
    return (
        (_arrow(6, 0, is_back=False), f"The next {repeat}'s row"),
        (_arrow(6, 0, is_back=True), "Back to the rotation's first"),
    )


def room_for_hand_overs(width: int, vehicles: int) -> int:
    """To the right of the rows."""
    return round(12 + ink.width_of(str(vehicles), 13)) + _PLACE_ROOM * (width >= _WIDE)


class Rotations(NamedTuple):
    axis: Axis
    day: Day
    first: Int64Array  # rotation k has the vehicles from first[k] + 1 to first[k + 1]

    def of(self, vehicle: int) -> tuple[int, range]:
        """Its rotation's number, from 1, and vehicles."""
        number = int(self.first.searchsorted(vehicle))
        return number, range(self.first[number - 1] + 1, self.first[number] + 1)

    def headings(self, shown: range) -> dict[int, tuple[str, str, range]]:
        """By the row that each stands above. Rotations of one vehicle in a row share theirs."""
        groups: list[list[tuple[int, range]]] = []
        for number, own in dict.fromkeys(map(self.of, shown)):
            if not (groups and len(own) == len(groups[-1][-1][1]) == 1):
                groups.append([])
            groups[-1].append((number, own))
        found, period = {}, self.day.rules.repeat
        for (number, own), *others in groups:
            title, size = f"Rotation {number:,}", len(own)
            words = f"{size:,} vehicles, {size:,} {period}s to go round"
            if size == 1:
                words = f"1 vehicle{' each' * bool(others)}, the same every {period}"
            if others:
                title = f"Rotations {number:,} to {others[-1][0]:,}"
                own = range(own[0], others[-1][1].stop)
            found[max(own[0], shown[0])] = title, words, own
        return found

    def write_heading(self, sheet: Sheet, title: str, words: str, vehicles: range) -> None:
        room = sheet.width - MARGIN - self.axis.left - ink.width_of(title, 11)
        parts = (
            tag("tspan", title, font_weight=650),
            tag("tspan", ink.shortened(words, room, 10), dx=8, fill=ink.MUTED),
        )
        window = opens(vehicles=f"{vehicles[0]}-{vehicles[-1]}")
        x, y = self.axis.left, sheet.y + 15
        sheet.add(tag("text", *parts, x=x, y=y, font_size=11, class_="rotation", **window))
        sheet.y += 20

    def hand_over(self, sheet: Sheet, legs: Legs, y: float, height: float) -> Iterator[Markup]:
        """Beside the row of `legs`: where its vehicle is in the night, and whose row comes next."""
        if self.axis.end < legs.periods.end[0]:
            return
        vehicle, place = legs.vehicles[0], int(legs.periods.destination[0])
        own, x = self.of(vehicle)[1], self.axis.right + 4
        following = own[0] if vehicle == own[-1] else vehicle + 1
        name = "under way" if place == UNDER_WAY else self.day.places.names[place]
        yield tag(
            "g",
            rect(x, y - height / 2, sheet.width - x, height, fill_opacity=0),
            _arrow(x, y, is_back=vehicle == own[-1]),
            text(str(following), x + 16, y, fill=ink.FLOW, font_size=11, font_weight=650),
            *self._place(sheet, name, y, is_moving=place == UNDER_WAY),
            tip=f"Vehicle {vehicle} runs the row of vehicle {following} the next "
            f"{self.day.rules.repeat}\nOvernight: {ink.brief(name)}",
            class_="hand-over",
        )

    def _place(self, sheet: Sheet, name: str, y: float, *, is_moving: bool) -> Iterator[Markup]:
        if sheet.width >= _WIDE:
            words, x = ink.shortened(name, _PLACE_ROOM + 8, 10), sheet.width - _PLACE_ROOM - MARGIN
            style = "italic" if is_moving else None
            yield text(words, x + 4, y, fill=ink.MUTED, font_size=10, font_style=style)
