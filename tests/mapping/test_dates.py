"""The grammar of dates, with the edtf package as the oracle."""

import random

import edtf
import pytest

from marc2rdf.mapping.dates import certain_year, is_edtf, span_of_edtf

RIGHT = """1985 1985-04 1985-04-12 1985-04-12T23:20:30 1985-04-12T23:20:30Z 1985-04-12T23:20:30-04 -0043 0000
1985-04-12T23:20:30+04:30 1964/2008 2004-02-01/2005 1984? 2004-06~ 2004-06-11% 201X 20XX 2004-XX 1985-XX-XX 2001-21
1985-04-12/.. ../1985 1985/ /1985 1984~/2004-06 Y170000002 Y-17E7 1950S2 2001-34 [1667,1668,1670..1672] [..1760-12-03]
[1760-12..] {1960,1961-12} 2004?-06-11 ?2004-06-~11 156X-12-25 1XXX-12 2004-06-~01/2004-06-~20""".split()  # noqa: SIM905
WRONG = """/ [,] [] {} .. 85 1985- 1985-4 1985-13 1985-00 1985-04-32 1985-04-31 1985-21-01 1985-42 1985/1986/1987
1985-04-12T25:00:00 1985-04-12T23:20 [1985 [1985} [1985,] 1985?? 1985,1986 Y1985 1985-1990""".split()  # noqa: SIM905


def by_the_oracle(text):
    try:
        return edtf.parse_edtf(text)
    except edtf.EDTFParseException:
        return None


@pytest.mark.parametrize("text", RIGHT + WRONG)
def test_a_date_is_edtf_if_the_oracle_reads_it(text):
    assert is_edtf(text) == (by_the_oracle(text) is not None) == (text in RIGHT)


@pytest.mark.parametrize(("text", "is_real"), [("1900-02-29", False), ("2000-02-29", True), ("1500-02-29", True)])
def test_a_leap_day_needs_a_leap_year_unless_the_calendar_was_julian(text, is_real):
    assert is_edtf(text) == is_real


def test_random_dates_cover_the_years_that_the_oracle_gives():
    chance = random.Random(1)

    def day(century):
        parts = [f"{century}{chance.randrange(100):02}", f"{chance.randrange(14):02}", f"{chance.randrange(29):02}"]
        return "-".join(parts[: chance.randint(1, 3)])

    for _ in range(200):
        early, late = day(chance.randint(10, 15)), day(chance.randint(16, 20))
        text = chance.choice([early, f"{early}?", f"{early[:2]}XX", f"{early}/{late}", f"[{early},{late}]"])
        known = by_the_oracle(text)
        assert is_edtf(text) == (known is not None), text
        if known is not None:
            assert span_of_edtf(text) == (known.lower_strict().tm_year, known.upper_strict().tm_year), text
            assert (certain_year(text) is not None) == (text == early), text
