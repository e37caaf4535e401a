import polars as pl

from app.formats.csv_text import stream_csv
from tests.support.files import network_of


def test_a_name_like_a_formula_stays_text_and_is_read_back():
    frame = pl.DataFrame({"from": ["=A1", "-x"], "to": ["@b, c", "+1"], "lower": [1, 2]})
    content = b"".join(stream_csv(frame.columns, frame.iter_slices(1)))
    assert content == b"from,to,lower\r\n'=A1,\"'@b, c\",1\r\n'-x,'+1,2\r\n"
    assert network_of(content, source="=A1", sink="+1")["arcs"] == frame.to_dicts()
