"""Labels and numbers: what is written in any known style is read back, and nothing else is taken for it."""

import duckdb
import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from cohortdb import sql
from cohortdb.loaders import labels
from cohortdb.loaders.labels import ages, areas, periods

SINGLE = ["{0}", "{0:02}", "Y{0}", "{0} years", "Age {0}", "{0}-Jährige", "{0} ans", "{0} años", "{0}.0", "{0} år"]
CLOSED = [
    "{0}-{1}", "{0}--{1}", "{0}\u2013{1}", "Y{0}-{1}", "Y{0}T{1}",
    "From {0} to {1} years", "{0} à {1} ans", "De {0} a {1} años",
    "{0}-{1} anni", "{0} bis unter {2} Jahre", "[{0},{2})", "age_{0}_{1}", "{0:02}-{1:02}",
]  # fmt: skip
OPEN = [
    "{0}+", "Y_GE{0}", "{0} years or over", "{0} Jahre und mehr", "{0} ans et plus", "{0} y más años", "{0} e più",
    "{0} anni e più", "{0} jaar of ouder", "\u2265{0}", "{0} e mais anos",
]  # fmt: skip
BELOW = ["Y_LT{1}", "Less than {1} years", "unter {1} Jahre", "Moins de {1} ans", "<{1}", "fino a {0} anni"]

seeded = lambda test: seed(20200101)(settings(max_examples=200, database=None, deadline=None)(test))  # noqa: E731
age = st.integers(0, 110)
casing = st.sampled_from([str, str.upper, str.lower, " {} ".format])


@seeded
@given(age, st.integers(1, 30), st.data(), casing)
def test_an_age_is_read_back_from_every_style(first, width, data, case):
    last = first + width

    def read(styles, *numbers):
        return ages.parse(case(data.draw(st.sampled_from(styles)).format(*numbers)))

    assert read(SINGLE, first) == str(first)
    assert read(CLOSED, first, last, last + 1) == f"{first}-{last}"
    assert read(OPEN, first) == f"{first}+"
    assert read(BELOW, last, last + 1) == f"0-{last}"
    assert ages.parse(f"{last}-{first}") is None


@seeded
@given(st.text() | st.text("0123456789-+ YyGELT_.<", max_size=8))
def test_any_text_gives_a_canonical_label_or_none(text):
    label = ages.parse(text)
    assert label in (None, "TOTAL", "UNK", "OPEN") or ages.parse(label) == label == str(ages.band(label))
    assert labels.sex(text) in (None, "F", "M", "TOTAL", "UNK")
    assert ages.from_date(text) in (None, "1-4", "5-9", "10-14")
    assert (period := periods.parse(text)) is None or period.first <= period.last


@seeded
@given(st.lists(st.tuples(st.integers(0, 12), st.integers(0, 5)), max_size=7, unique=True))
def test_the_finest_bands_cover_as_much_as_any_set_without_overlap(pairs):
    bands = [ages.Band(first, first + width) for first, width in pairs]

    def worth(chosen):
        covered = [a for band in chosen for a in range(band.first, band.last + 1)]
        return (len(covered), len(chosen)) if len(set(covered)) == len(covered) else (-1, 0)

    subsets = ([band for i, band in enumerate(bands) if mask >> i & 1] for mask in range(2 ** len(bands)))
    assert worth(ages.finest(bands)) == max(map(worth, subsets))


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("9-May", "5-9"), ("May-09", "5-9"), ("05. Sep", "5-9"), ("2023-05-09", "5-9"), ("9/5/2021", "5-9"),
        ("14-Oct", "10-14"), ("Okt 14", "10-14"), ("2014-10-01", "10-14"), ("4-Jan", "1-4"), ("3-Mar", None),
    ],
)  # fmt: skip
def test_ages_that_became_dates(text, label):
    assert ages.from_date(text) == label


@pytest.mark.parametrize("text", ["-5", "5.5", "200", "5-", "over 65", "2020", "1,5", "young"])
def test_what_is_no_age(text):
    assert ages.parse(text) is None


@seeded
@given(
    st.sampled_from(
        [(w, "F") for w in ("Females", "Frauen", "weiblich", "Femmes", "Mujeres", "Femmine", "Vrouwen", "Kobiety")]
        + [(w, "M") for w in ("Males", "Männer", "männlich", "Hommes", "Varones", "Maschi", "Mannen", "Män")]
        + [(w, "TOTAL") for w in ("T", "Both sexes", "Insgesamt", "Ensemble", "Ambos sexos", "Maschi e femmine")]
    ),
    casing,
)
def test_sexes(pair, case):
    assert labels.sex(case(pair[0])) == pair[1]


@pytest.mark.parametrize("text", ["EL", "GR", "grc", "300", "Greece", "Griechenland", "Grèce"])
def test_countries(text):
    assert [areas.country(text, style) for style in ("eurostat", "iso2", "iso3")] == ["EL", "GR", "GRC"]


@pytest.fixture(scope="module")
def macros():
    with duckdb.connect() as con:
        yield sql.run(con, "load/number_macros")


def read(con, texts, reader):
    return sql.value(con, f"select [{reader}(digits_of(t, '[bep]+')) for t in ?::varchar[]]", texts)


@seed(20200101)
@settings(max_examples=25, database=None, deadline=None)
@given(
    st.lists(st.tuples(st.integers(-(10**12), 10**12), st.integers(0, 5)), min_size=20, max_size=40),
    st.sampled_from(
        [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\xa0"), (",", "\u202f")]
    ),
    st.sampled_from(["", " p", " be", " (e)", "*"]),
    st.sampled_from("-\u2212"),
)
def test_a_number_is_read_back_from_every_style(macros, numbers, marks, flag, minus):
    style = str.maketrans({".": marks[0], ",": marks[1], "-": minus})
    texts = [f"{digits / 10**places:,.{places}f}".translate(style) + flag for digits, places in numbers]
    reader = "with_point" if marks[0] == "." else "with_comma"
    assert read(macros, texts, reader) == [digits / 10**places for digits, places in numbers]


def test_what_is_no_number(macros):
    texts = ["1,2,3", "12 34", "1.2.3", "1e", "inf", "12k", "0x10", "1_000", "5%", "1,23.4", "--1", ":", "1 2345"]
    assert read(macros, texts, "with_point") == read(macros, texts, "with_comma") == [None] * len(texts)
