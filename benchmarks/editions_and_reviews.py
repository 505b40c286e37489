"""What joining editions and grouping reviews cost, as ratios of processor time in one run.

Usage: python benchmarks/editions_and_reviews.py [ARTICLES], with 100,000 articles by default.
"""

import random
import sys
import tempfile
from pathlib import Path

from growth import record
from measuring import marc2rdf_cost, report


def editions(works, each):
    """Books with no uniform title, so that their titles must join them."""
    return [
        record(
            f"b{work}-{number}",
            f"100 1_ $aAutor {work}",
            f"245 10 $aMlýn u řeky :$bvydání {number}",
            f"650 07 $atéma {number % 50}$2czenas",
        )
        for work in range(works)
        for number in range(each)
    ]


def reviews(count):
    """Articles that are all reviews, about three to a staging, among plays and theatres that grow with them."""
    chance = random.Random(1)
    stagings = [
        (chance.randrange(count // 30), chance.randrange(count // 300), chance.randrange(1950, 2024))
        for _ in range(count // 3)
    ]
    for number in range(count):
        play, theatre, year = chance.choice(stagings)
        yield record(
            f"a{number}",
            f"100 1_ $aKritik {number % 500}$4aut",
            f"245 10 $aRecenze {number}",
            f"600 17 $aAutor {play % 900}.$tHra {play}$7w{play}$2czenas",
            f"600 17 $aRežisér {(play + theatre) % 700}$7p{(play + theatre) % 700}$2czenas",
            f"610 27 $aDivadlo {theatre}$7t{theatre}$2czenas",
            f"648 _4 $a{year}",
            "650 07 $adivadelní inscenace$2czenas",
            "655 _7 $adivadelní recenze$2czenas",
            f"773 0_ $tRevue {number % 40}$gRočník 1, číslo {number % 12} ({year})$9{year}",
        )


def saved(records, path):
    path.write_bytes(b"".join(one.as_marc() for one in records))
    return path


def compare_works(folder):
    """The same number of editions, in one work and in many."""
    one, many = (saved(editions(works, 5000 // works), folder / f"{works}.mrc") for works in (1, 100))
    for name, costs in (
        ("convert", [marc2rdf_cost("convert", file, "-o", folder / "out.nt") for file in (one, many)]),
        ("load", [marc2rdf_cost("load", file.with_suffix(""), file) for file in (one, many)]),
    ):
        large, small = (cost.processor_seconds for cost in costs)
        report(f"{name}: 1 work of 5,000 editions ÷ 100 of 50", large / small, f"{large:.1f} s", at_most=1.1)


def compare_reviews(count, folder):
    file, store = saved(reviews(count), folder / "reviews.mrc"), folder / f"store{count}"
    converting = marc2rdf_cost("convert", file, "-o", folder / "out.nt")
    marc2rdf_cost("load", store, file)
    proposing = marc2rdf_cost("propose", store, "productions")
    detail = f"{proposing.seconds:.1f} s and {converting.seconds:.1f} s on the clock"
    report(
        f"propose productions ÷ convert, {count:,}",
        proposing.processor_seconds / converting.processor_seconds,
        detail,
        at_most=1,
    )


if __name__ == "__main__":
    articles = int(sys.argv[1]) if sys.argv[1:] else 100_000
    with tempfile.TemporaryDirectory() as name:
        compare_works(Path(name))
        for count in (articles // 10, articles):
            compare_reviews(count, Path(name))
