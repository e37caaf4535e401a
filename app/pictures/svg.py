"""The one place where SVG is written. Whatever is not `Markup` is escaped, so names stay text."""

import re
from html import escape
from typing import Any

_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTROL_PICTURES = 0x2400


class Markup(str):
    """Text that `tag` has made."""


def tag(name: str, *children: str, tip: str = "", **attributes: Any) -> Markup:
    """An element, which shows `tip` on hover. `stroke_width` is `stroke-width`; None is omitted."""
    written = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{_escaped(_plain(value))}"'
        for key, value in attributes.items()
        if value is not None
    )
    if tip:
        children = (tag("title", tip), *children)
    content = "".join(each if isinstance(each, Markup) else _escaped(each) for each in children)
    return Markup(f"<{name}{written}>{content}</{name}>" if content else f"<{name}{written}/>")


def text(content: str, x: float, y: float, anchor: str | None = None, **style: Any) -> Markup:
    """One line, centred on `y`."""
    return tag("text", content, x=x, y=y, dy=".35em", text_anchor=anchor, **style)


def rect(x: float, y: float, width: float, height: float, **style: Any) -> Markup:
    return tag("rect", x=x, y=y, width=width, height=height, **style)


def path(*steps: str | float, **style: Any) -> Markup:
    return tag("path", d=" ".join(map(_plain, steps)), **style)


def _plain(value: Any) -> str:
    return f"{round(value, 2):g}" if isinstance(value, float) else str(value)


def _escaped(content: str) -> str:
    """XML cannot hold control characters even as references, so they become their symbols."""

    def symbol(found: re.Match[str]) -> str:
        code = ord(found[0])
        return chr(_CONTROL_PICTURES + code) if code < ord(" ") else "\ufffd"

    return escape(_NOT_XML.sub(symbol, content))
