"""The charts, without their data. The page gives each its `rows` and parameters for what the reader has chosen."""

from typing import Any

import altair as alt
from altair.utils.schemapi import debug_mode

# Okabe and Ito's colours, which readers with any common colour blindness can tell apart, with grey for their black.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#7F7F7F"]
_BLUE, _ORANGE, _GREEN, _PINK, _SKY, _RED = _COLOURS[:6]
_DASHES = [[1, 0], [8, 3], [3, 2], [10, 3, 2, 3], [1, 2]]
_PERSONS = ",.0f"
_CONFIG = {
    "font": "system-ui, sans-serif",
    "view": {"stroke": None},
    "axis": {
        "labelFontSize": 12,
        "titleFontSize": 12,
        "titleFontWeight": 500,
        "gridColor": "#e8e8e8",
        "labelLimit": 300,
    },
    "legend": {"labelFontSize": 12, "orient": "top", "title": None, "labelLimit": 260, "columns": 4},
}
_UNIT = "$unit"  # a title cannot be a parameter, so the page replaces this text
_PARAMETERS = {"categories": [], "widest": 1}


def specifications() -> dict[str, Any]:
    charts = (history, pyramid, trend, components, scenarios, ranking, flows)
    parameters = [{"name": name, "value": value} for name, value in _PARAMETERS.items()]
    with debug_mode(False):  # validating each part against Vega-Lite's schema takes seconds
        made = {chart.__name__: chart().to_dict(validate=False) for chart in charts}
    return {name: chart | {"config": _CONFIG, "params": parameters} for name, chart in made.items()}


def history() -> Any:
    outcomes = ["passed", "warning", "error"]
    return (
        _chart()
        .mark_point(filled=True, size=90, opacity=1)
        .encode(
            x=alt.X("check:N", title=None, axis=alt.Axis(orient="top", labelAngle=-50, grid=True)),
            y=alt.Y("checking:N", title=None, sort=None, axis=alt.Axis(grid=True)),
            color=alt.Color("outcome:N", scale=alt.Scale(domain=outcomes, range=[_SKY, _ORANGE, _RED])),
            shape=alt.Shape("outcome:N", scale=alt.Scale(domain=outcomes, range=["circle", "triangle-up", "square"])),
            tooltip=["checking:N", "check:N", "outcome:N", "observed:N", "tolerance:Q"],
        )
        .properties(width=alt.Step(19), height=alt.Step(20))
    )


def pyramid() -> Any:
    ages = [f"{age}-{age + 4}" for age in range(0, 100, 5)] + ["100+"]
    axis = alt.Axis(labelExpr="format(abs(datum.value), '~s')", tickCount=8)
    bars = (
        _chart()
        .transform_calculate(signed="datum.sex == 'Men' ? -datum.persons : datum.persons")
        .mark_bar()
        .encode(
            x=alt.X(
                "signed:Q",
                title="Persons on 1 January: men to the left, women to the right",
                axis=axis,
                scale=alt.Scale(domain=alt.ExprRef("[-widest, widest]"), nice=False),
            ),
            y=alt.Y("age:N", title="Age (years)", scale=alt.Scale(domain=ages[::-1])),
            color=_by_category("category"),
            order="place:Q",
            tooltip=["sex:N", "age:N", "category:N", alt.Tooltip("persons:Q", format=_PERSONS)],
        )
    )
    middle = alt.Chart(alt.InlineData([{}])).mark_rule(color="white", strokeWidth=2).encode(x=alt.datum(0))
    return _wide(bars + middle, 400)


def trend() -> Any:
    base = _chart().encode(x=_year())
    band = base.mark_area(opacity=0.25, color=_BLUE).encode(y=_measure("lower"), y2="upper:Q")
    line = base.mark_line(color=_BLUE, point=alt.OverlayMarkDef(size=16, color=_BLUE))
    return _wide(band + line.encode(y=_measure("value"), tooltip=_estimate()), 240)


def scenarios() -> Any:
    base = _chart().encode(
        x=_year(), color=_by_category("run", symbolType="stroke", symbolSize=500, symbolStrokeWidth=3)
    )
    dashes = alt.StrokeDash("run:N", scale=alt.Scale(domain=alt.ExprRef("categories"), range=_DASHES))
    band = base.mark_area(opacity=0.15).encode(y=_measure("lower"), y2="upper:Q")
    line = base.mark_line(strokeWidth=2.5).encode(y=_measure("value"), strokeDash=dashes)
    points = base.mark_point(opacity=0, size=150).encode(y=_measure("value"), tooltip=["run:N", *_estimate()])
    return _wide(band + line + points, 320)


def components() -> Any:
    names = ["Births", "Immigrants", "Deaths", "Emigrants"]
    bars = (
        _chart()
        .mark_rect(stroke="white", strokeWidth=0.5)
        .encode(
            x=_year(),
            x2="year_end:Q",
            y=alt.Y("from:Q", title="Persons per year: gains above zero, losses below", axis=alt.Axis(format="~s")),
            y2="to:Q",
            color=alt.Color("component:N", scale=alt.Scale(domain=names, range=[_BLUE, _SKY, _RED, _ORANGE])),
            tooltip=["year:Q", "component:N", *(alt.Tooltip(f"{n}:Q", format=_PERSONS) for n in ("persons", "net"))],
        )
    )
    net = _chart().mark_rule(color="black", strokeWidth=2).encode(x=_year(), x2="year_end:Q", y="net:Q")
    return _wide(bars + net, 300)


def ranking() -> Any:
    return (
        _chart()
        .mark_bar()
        .encode(
            x=alt.X("change:Q", axis=alt.Axis(format="+.1~%", tickCount=8, orient="top", title=_UNIT)),
            y=alt.Y("area:N", title="Area", sort=None),
            color=alt.when(alt.datum.change < 0).then(alt.value(_ORANGE)).otherwise(alt.value(_BLUE)),
            tooltip=[
                "rank:Q",
                "area:N",
                *(alt.Tooltip(f"{name}:Q", format=_PERSONS) for name in ("first", "last")),
                alt.Tooltip("change:Q", format="+.1%"),
            ],
        )
        .properties(width="container", height=400)
    )


def flows() -> Any:
    areas = alt.Scale(domain=alt.ExprRef("categories"))
    legend = alt.Legend(title="Persons per year", orient="right", format="~s")
    base = _chart().encode(
        x=alt.X("destination:N", title="Destination", scale=areas, axis=alt.Axis(orient="top")),
        y=alt.Y("origin:N", title="Origin", scale=areas),
        tooltip=["origin:N", "destination:N", alt.Tooltip("persons:Q", format=_PERSONS), "status:N"],
    )
    cells = base.transform_calculate(shade="max(datum.persons, 1)").mark_rect()
    colour = alt.Color("shade:Q", scale=alt.Scale(type="log", scheme="viridis", reverse=True), legend=legend)
    dots = base.transform_filter("datum.status == 'estimated'").mark_circle(size=14, color="white", opacity=1)
    return (cells.encode(color=colour) + dots).properties(width=alt.Step(18), height=alt.Step(18))


def _chart() -> Any:
    return alt.Chart(alt.NamedData("rows"))


def _wide(chart: Any, height: int) -> Any:
    return chart.properties(width="container", height=height)


def _year() -> Any:
    axis = alt.Axis(format="d", tickMinStep=1, tickCount=6, labelFlush=False)
    return alt.X("year:Q", title="Year", axis=axis, scale=alt.Scale(zero=False, nice=False))


def _measure(field: str) -> Any:
    axis = alt.Axis(title=_UNIT, labelExpr="format(datum.value, abs(datum.value) < 1e6 ? ',' : '~s')")
    return alt.Y(f"{field}:Q", axis=axis, scale=alt.Scale(zero=False))


def _by_category(field: str, **legend: Any) -> Any:
    scale = alt.Scale(domain=alt.ExprRef("categories"), range=_COLOURS)
    return alt.Color(f"{field}:N", scale=scale, legend=alt.Legend(symbolOpacity=1, **legend))


def _estimate() -> list[Any]:
    return ["year:Q", alt.Tooltip("value:Q", format=","), "interval:N"]
