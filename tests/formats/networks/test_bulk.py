"""Reading arcs in bulk gives what the ordinary way gives: the network, or its faults."""

import csv
import enum
import io
import json
import math
import random
from collections import Counter, OrderedDict
from decimal import Decimal
from types import MappingProxyType

import numpy as np
import pandas as pd
import polars as pl
import pytest

from app.api import intake
from app.api.bodies import Body
from app.errors import InvalidInputError
from app.flow.arrays import UNBOUNDED
from app.flow.compiler.interpreter import Interpreter
from app.flow.kernel import running_by
from app.formats import fields
from app.formats.hints import read_hints
from app.formats.networks import reader
from app.formats.networks.bulk import arcs as bulk
from app.formats.networks.bulk.scanner import scan_arcs
from app.formats.networks.files import read_upload
from app.formats.networks.objects import read_object
from app.formats.networks.table import ARCS
from app.formats.tables import finder, heading
from app.formats.tables.frames import frame_sheet
from app.formats.upload import Reading, Upload
from app.settings import Settings
from app.store.packing import pack
from benchmarks.workloads import FAMILIES

SETTINGS, SHALLOW = Settings(), Settings(max_json_depth=5)

JSON_NUMBERS = (
    *("0", "1.0", "1.00", "1.05", "1.", "1e0", "1E3", "10e-1", "-0", "-0.0", "-1", "01", "+1"),
    *("1000000000000", "1000000000001", "1000000000000.0", "2147483647", "2147483648"),
    *("18446744073709551617", "9" * 40, "1e999", "true", "null", "nul", "nulll", "NaN", '"1"'),
    *("[]", "[1]", "[null]", "[1,]", "[[1]]", "{}", '{"steps": []}', '{"steps": [[1, 1]]}', ""),
    *('{"steps": [[0, 1], [0, 2]]}', '{"steps": [[0, 1, 2]]}', '{"steps": [[0, null]]}'),
    *('{"steps": [[0, 1]], "steps": [[0, 0]]}', '{"step": [[0, 1]]}', '{"steps": [0, 1]}'),
)
JSON_NAMES = (
    *("1", '"1"', '"\\u0031"', "-1", "-0", "01", "1.0", "1" * 19, "1" * 31, "true", "null", "[]"),
    *('""', '"é"', '"\\u00e9"', '"\\ud800"', '"\\ud83d\\ude8c"', '"🚌"', '"\\u0000"', '"\t"'),
    *('"a\\"}"', '"\\\\"', '"\\x"', '"],["', '"\\"arcs\\": ["', "'a'", '"a'),
    *(f'"{letter * length}"' for letter in "aé" for length in (1000, 1001)),
)
JSON_KEYS = (
    '"lowr"',
    '"Lower"',
    '"l\\u006fwer"',
    '"from"',
    '"upper"',
    '"departures"',
    '"name"',
    '""',
)
JSON_FRAMES = (
    *['{%(top)s, "arcs": %(arcs)s}', '{"arcs"\t:%(arcs)s\r\n,%(top)s}\n'] * 8,
    '\ufeff{%(top)s, "arcs": %(arcs)s}',
    '{"arcs": %(arcs)s, %(top)s, "arcs": [{"from": 0, "to": 1}]}',
    '{"arcs": %(arcs)s, %(top)s, "\\u0061rcs": [{"from": 1, "to": 0}]}',
    '{"name": {"arcs": %(arcs)s}, %(top)s, "arcs": %(arcs)s}',
    '{"name": "\\"arcs": %(arcs)s, %(top)s}',
    '{%(top)s, "arcs": %(arcs)s, "horizon": 1}',
    '{%(top)s, "arcs": %(arcs)s} x',
    '[{%(top)s, "arcs": %(arcs)s}]',
)


class Level(enum.IntEnum):
    ONE = 1


class Place(enum.StrEnum):
    YARD = "yard"


OBJECTS = (
    *(True, None, 1.0, 0.5, math.nan, math.inf, 10**5000, "1", b"1", "", "\0", "é", Decimal(1)),
    *("\ud800", "\ud83d\ude8c", Level.ONE, Place.YARD, np.int64(1), np.float64(1), np.str_("a")),
    *((0, 1, 2), range(3), np.arange(3), {0, 1, 2}, {"steps": ((0, 1),)}, {1: 2}, {(1,): 2}),
)
CELL_NUMBERS = (
    *("", " ", "1.0", "1.00", "1.000", "1,0", "1e3", "+1", "-0", "-1", "007"),
    *("+", "-", ".0", "1_0"),
    *(" 1", "1 ", "\u0661", "\uff11", "0x1", "inf", "NULL", "true", "2.5", "1.0.0", "1e3.0"),
    *("1000000000000", "1000000000001", "2147483648", str(2**63 - 1), "9" * 30),
)
CELL_NAMES = (
    *("", " ", "\u00a0", "1.0", "01", " 1", "1 ", "A", "a", "a.", "é", "e\u0301", "\u212b", "東京"),
    *("#1", "#N/A", "NaN", "-1", "'=1", "a,b", 'a"b', "a\nb", "a\u200b", "from", "to", "é" * 1000),
    *("a" * 1001, "a" * 140_000),
)
LINES = (
    "",
    " ",
    ",,",
    "# note",
    "#,note",
    "1",
    '1,"2',
    '1,"2"x',
    '1, "2"',
    '1,2"',
    "1,2" + "," * 9,
)


def some_arcs(rng):
    """Valid for the horizon 2, and with every form of every field."""

    def profile(count, values):
        steps = {"steps": [[time, rng.choice(values)] for time in (0, 1, 7)[: rng.randint(1, 3)]]}
        return rng.choice([rng.choice(values), rng.choices(values, k=count), steps])

    arcs = [{"from": 0, "to": "1"}]
    for _ in range(rng.randint(1, 9)):
        times = rng.choice([None, None, [], [1], [0, 1]])
        count = 3 if times is None else len(times)
        optional = {
            "name": rng.choice([None, "", "first"]),
            "transit": profile(count, [0, 1]),
            "lower": profile(count, [0, 1]),
            "upper": profile(count, [None, 1, 10**12]),
            "cost": profile(count, [0, 0, 5]),
        }
        items = [(end, rng.choice([0, 1, "1", 2, "a", "é", 9])) for end in ("from", "to")]
        items += rng.sample([*optional.items()], rng.randint(0, 5))
        items += [("departures", times)] * (times is not None or rng.random() < 0.2)
        arcs.append(dict(rng.sample(items, len(items))))
    return rng.sample(arcs, len(arcs))


def some_json(rng):
    spoilt, space = rng.choice([0, 0.01, 0.04]), rng.choice(["", " ", "\r\n\t "])

    def written(value, others=JSON_NUMBERS):
        if rng.random() < spoilt:
            return rng.choice(others)
        if isinstance(value, list):
            return f"[{space}{f'{space},{space}'.join(map(written, value))}{space}]"
        if not isinstance(value, dict):
            return json.dumps(value, ensure_ascii=rng.random() < 0.5)
        pairs = [*value.items(), *rng.sample([*value.items()], rng.random() < 3 * spoilt)]
        texts = (
            f"{written(key, JSON_KEYS)}{space}:{space}"
            + written(each, JSON_NAMES if key in ("from", "to", "name") else JSON_NUMBERS)
            for key, each in pairs
        )
        return f"{{{space}{f'{space},{space}'.join(texts)}{space}}}"

    top = '"horizon": 2, "source": 0, "sink": 1, "waiting": true'
    data = (rng.choice(JSON_FRAMES) % {"top": top, "arcs": written(some_arcs(rng))}).encode()
    if rng.random() < 0.15:
        at = rng.randrange(len(data))
        data = (
            data[:at]
            + bytes(rng.sample(b'",:[]{}\\ 0\xff\x0c', 1))
            + data[at + rng.randint(0, 1) :]
        )
    return data


def some_dictionary(rng):
    arcs = some_arcs(rng)
    for _ in range(rng.randint(0, 2)):
        arc = rng.choice(arcs)
        arc[rng.choice([*arc, "lower", "name"])] = rng.choice(OBJECTS)
    arcs[0] = rng.choice([dict, dict, dict, OrderedDict, MappingProxyType, list])(arcs[0])
    return {"horizon": 2, "source": 0, "sink": 1, "arcs": arcs}


def some_rows(rng):
    usual = {"from": "0123", "to": "1234", "name": ["", "x", "y"], "time": ["", *"0123"]}
    usual |= {
        "transit": "01",
        "lower": ["", *"01"],
        "upper": ["", *"25"],
        "cost": "03",
        "x^2": "z",
    }
    header = ["from", "to", *rng.sample([*usual][2:], rng.randint(0, 7))]
    rng.shuffle(header)
    rows = [[rng.choice(usual[key]) for key in header] for _ in range(rng.randint(8, 20))]
    for _ in range(rng.randint(0, 3)):
        at = rng.randrange(len(header))
        is_name = header[at] in ("from", "to", "name", "x^2")
        rng.choice(rows)[at] = rng.choice(CELL_NAMES if is_name else CELL_NUMBERS)
    if rng.random() < 0.1:
        rows.insert(rng.randrange(len(rows)), header)
    return header, rows


def some_csv(rng):
    header, rows = some_rows(rng)
    separator, text = rng.choice(",,;\t|"), io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator="\n")
    writer.writerows([header + [""] * (rng.random() < 0.1), *rows])
    lines = text.getvalue().split("\n")[: rng.choice([None, -1])]
    for _ in range(rng.choice([0, 0, 1, 2])):
        lines.insert(rng.randint(0, len(lines)), rng.choice(LINES).replace(",", separator))
    return (rng.choice(["", "\ufeff"]) + rng.choice(["\n", "\r\n", "\r"]).join(lines)).encode()


def some_frame(rng):
    header, rows = some_rows(rng)
    frame = pl.DataFrame(rows, header, orient="row")
    kinds = (pl.String, pl.String, pl.Int64, pl.UInt64, pl.Float64, pl.Float32, pl.Categorical)
    frame = frame.select(pl.col(key).cast(rng.choice(kinds), strict=False) for key in header)
    return rng.choice([frame, pd.DataFrame(frame.to_dict(as_series=False))])


def beside(rng):
    columns = rng.choice([None] * 8 + [{"cost": "cost"}, {"to": "from", "from": "from"}])
    horizon = rng.choice([{}, {"horizon": 4}, {"horizon": 4}, {"horizon": 2}])
    return {"source": "0", "sink": "4"} | horizon, read_hints({"columns": columns})


def read_as(read, source, given, hints):
    reading = Reading(SETTINGS, hints=hints)
    return pack(read(source, given, reading)), reading.warnings, reading.preview


def by_posting(rng):
    return intake.take_network(Body(some_json(rng), ""), rng.choice([SETTINGS] * 9 + [SHALLOW]))


def by_solving(rng):
    return intake.parse_solve(Body(b'{"network": %b}' % some_json(rng), ""), SETTINGS)


def by_json_file(rng):
    given = rng.choice([{}, {"horizon": 3}, {"source": ["a,9"]}, {"sink": 2}, {"sink": "2.0"}])
    return read_as(read_upload, Upload("a.json", some_json(rng)), given, read_hints({}))


def by_dictionary(rng):
    return pack(reader.read_network(some_dictionary(rng)))


def by_csv(rng):
    return read_as(read_upload, Upload("a.csv", some_csv(rng)), *beside(rng))


def by_frame(rng):
    return read_as(read_object, some_frame(rng), *beside(rng))


def verdict(way, seed):
    try:
        return "accepted", way(random.Random(seed))
    except InvalidInputError as error:
        return "refused", type(error), error.faults, error.table


def spy(patch, module, name):
    """A list of what the function returns."""
    function, returned = getattr(module, name), []
    patch.setattr(module, name, lambda *given: returned.append(function(*given)) or returned[-1])
    return returned


@pytest.mark.parametrize(
    ("way", "cases"),
    [
        (by_posting, 600),
        (by_solving, 100),
        (by_json_file, 100),
        (by_dictionary, 300),
        (by_csv, 150),
        (by_frame, 60),
    ],
)
def test_bulk_gives_the_ordinary_verdict(way, cases, monkeypatch, request):
    seeds = range(cases * (20 if request.config.getoption("thorough") else 1))
    monkeypatch.setattr(fields, "_BATCH", 4)
    monkeypatch.setattr(heading, "_ROWS_SAMPLED", 5)
    with monkeypatch.context() as patch:
        patch.setattr(finder, "in_bulk", lambda *_: None)
        expected = [verdict(way, seed) for seed in seeds]
    monkeypatch.setattr(bulk, "WORTH_BYTES", 0)
    monkeypatch.setattr(bulk, "WORTH_ARCS", 0 if way is by_dictionary else math.inf)
    is_table = way in (by_csv, by_frame)
    found = spy(monkeypatch, *((finder, "in_bulk") if is_table else (bulk, "_listed")))
    in_bulk = Counter()
    for seed in seeds:
        found.clear()
        assert verdict(way, seed) == expected[seed], seed
        in_bulk[expected[seed][0]] += any(found)
    assert min(in_bulk["accepted"], in_bulk["refused"]) > len(seeds) // 12


@pytest.mark.parametrize(("first", "blank"), [("x^2", ""), ("", ""), ("a", '""'), ("*", " ")])
def test_a_long_table_with_columns_that_are_blank_throughout(first, blank):
    rows = [f"{blank},{row},{row + 1},{blank},{blank},{row}" for row in range(300)]
    upload = Upload("a.csv", "\n".join([f"{first},from,to,name,upper,lower", *rows]).encode())
    network = read_upload(upload, {"source": 0, "sink": 300}, Reading(SETTINGS))
    assert network.arcs.lower.initial.tolist() == [*range(300)]
    assert (network.arc_names, set(network.arcs.upper.initial)) == ({}, {UNBOUNDED})


@pytest.mark.parametrize("name", JSON_NAMES, ids=range(len(JSON_NAMES)))
def test_an_arc_s_name_gets_the_ordinary_verdict(name, monkeypatch):
    text = f'{{"source": 0, "sink": 1, "arcs": [{{"from": 0, "to": 1, "name": {name}}}]}}'

    def post(_):
        return intake.take_network(Body(text.encode(), ""), SETTINGS)

    expected = verdict(post, 0)
    monkeypatch.setattr(bulk, "WORTH_BYTES", 0)
    assert verdict(post, 0) == expected


@pytest.mark.parametrize("titles", [("^from$", "^to$", "^lower$"), ("from", "to", "^lower.*$")])
def test_a_title_is_no_pattern(titles):
    rows = [(f"n{row}", f"n{row + 1}", f"{row}.0") for row in range(300)]
    text = "\n".join(map(", ".join, [titles, *rows]))
    given = {"source": "n0", "sink": "n300"}
    for network in (
        read_upload(Upload("a.csv", text.encode()), given, Reading(SETTINGS)),
        read_object(pl.DataFrame(rows, titles, orient="row"), given, Reading(SETTINGS)),
    ):
        assert network.arcs.lower.initial.tolist() == [*range(300)]


@pytest.mark.parametrize("node", [-(2**63), "n" * 100], ids=["number", "text"])
def test_a_table_whose_names_are_too_much_text_is_not_read_in_bulk(node, monkeypatch):
    frame = pl.select(pl.repeat(node, 300).alias("from"), pl.repeat(node, 300).alias("to"))
    monkeypatch.setattr("app.formats.tables.bulk._MOST_BYTES", frame.height * len(str(node)) - 1)
    found = spy(monkeypatch, finder, "in_bulk")
    finder.find_table([frame_sheet(frame)], ARCS, "frame", Reading(SETTINGS))
    assert found == [None]


def test_the_scanner_stays_within_a_text_that_is_cut_short():
    """As plain Python, where an index out of bounds is an error."""
    text = (
        rb'[{"from":-1,"to":"\"","name":null,"departures":[0,1],"lower":[1,2.0],'
        rb'"upper":{"steps":[[0,null]]}}, {"x":["]"]}]'
    )
    with running_by(Interpreter(seconds=math.inf)):
        *cut, whole = (
            scan_arcs(np.frombuffer(text[:stop], np.uint8), 0) for stop in range(1, len(text) + 1)
        )
    assert not any(cut)
    assert (whole.stop, whole.arcs.scheduled.tolist()) == (len(text), [True, False])


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("indent", [None, 2])
def test_only_the_doubtful_arc_becomes_an_object(family, indent, monkeypatch):
    document = FAMILIES[family](random.Random(1), 0.001)
    document["arcs"][5]["uper"] = 1
    monkeypatch.setattr(bulk, "WORTH_BYTES", 0)
    parsed = bulk.parse_network(json.dumps(document, indent=indent).encode(), SETTINGS)
    assert parsed["arcs"].items == [document["arcs"][5]]
    with pytest.raises(InvalidInputError, match=r"arcs\[5\].uper: Unknown field"):
        reader.read_network(parsed)
