"""Hypothesis strategies for records."""

from hypothesis import strategies as st

from marc2rdf.marc.leader import AUTHORITY_LEADER, BIBLIOGRAPHIC_LEADER
from marc2rdf.marc.record import Field, Record, control_field

AWKWARD = [
    "$",
    "$$",
    "|a ",
    "{dollar}",
    "{",
    "}",
    "\\",
    '"',
    "<<a>>",
    "&amp;",
    "(",
    ")",
    " : ",
    ".",
    ",",
    "--",
    "e\u0301",
    "\u212b",
    "\x98",
    "😀",
    " ",
    "1999",
    "http://a.b/c d",
    "Rukopis",
]
TAGS = (
    "010 024 034 040 041 043 046 072 080 240 246 260 264 300 336 368 370 371 372 377 380 382 400 410 430 490 500 "
    "510 511 520 530 548 551 600 630 650 655 667 670 678 680 682 700 730 750 773 787 830 856 880 910 999 GPS"
)


def texts(controls=False):
    characters = st.characters(codec="utf-8", exclude_categories=() if controls else ("Cc", "Cn"))
    return st.lists(st.sampled_from(AWKWARD) | st.text(characters, max_size=5), min_size=1, max_size=5).map("".join)


@st.composite
def records(draw, controls=False):
    subfields = st.lists(
        st.tuples(st.sampled_from("aaaabcdefgiklnpqrstuvwxz012479"), texts(controls)), min_size=1, max_size=5
    )
    indicators = st.sampled_from(["  ", "1 ", " 0", "07", "14", "42", "32", "* "])
    fields = draw(
        st.lists(
            st.builds(Field, st.sampled_from(TAGS.split()), indicators, subfields.map(tuple), st.none()), max_size=7
        )
    )
    tag = draw(st.sampled_from(["100", "110", "111", "130", "148", "150", "151", "245"]))
    rest = draw(st.lists(st.tuples(st.sampled_from("bdklnptx"), texts(controls)), max_size=3))
    main = Field(tag, draw(indicators), (("a", "A" + draw(texts(controls))), *rest))
    fields.insert(draw(st.integers(0, len(fields))), main)
    control = [
        control_field("001", "n" + draw(st.text("ab1 /%#é.", max_size=4)) + "1"),
        control_field("003", draw(st.sampled_from(["DLC", "CZ PrNK", "DE-101"]))),
    ]
    return Record(BIBLIOGRAPHIC_LEADER if tag == "245" else AUTHORITY_LEADER, control + fields)
