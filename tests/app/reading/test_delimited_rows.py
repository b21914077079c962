"""The quick reading of even rows gives what the csv module does."""

import random

from maintplan.reading.formats import delimited

CELLS = ("", "a", " b ", "1.5", "\t", "'=1", "é\u00a0", "x;y", "\x0b", "\u2028")


def test_even_rows_are_read_as_any_rows_are():
    rng = random.Random(0)
    quick = 0
    for _ in range(400):
        separator, width = rng.choice(",;\t"), rng.randint(1, 3)
        lines = [separator.join(rng.choices(CELLS, k=width)) for _ in range(rng.randint(1, 4))]
        text = "".join(line + rng.choice(("\n", "\r\n", "\r")) for line in lines)[: rng.choice((None, -1))]
        if rows := delimited._even_rows(text, separator, delimited._clean):
            assert rows == delimited._any_rows(text, "table", separator, delimited._clean), text
            quick += 1
    assert quick > 100
