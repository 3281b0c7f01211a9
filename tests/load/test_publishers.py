"""Small files in each publisher's layout, with made-up figures."""

import json

import openpyxl
import pytest

STORED = ["AT 2020 F 0 1200 p", "AT 2020 M 100+ 7"]
JSON_STAT = {
    "version": "2.0",
    "source": "ESTAT",
    "id": ["sex", "age", "geo", "time"],
    "dimension": {
        "sex": {"category": {"index": {"M": 1, "F": 0}}},
        "age": {"category": {"index": ["Y_LT1", "Y_GE100"]}},
        "geo": {"category": {"label": {"AT": "Austria"}}},
        "time": {"category": {"index": ["2020"]}},
    },
    "value": {"0": 1200, "3": 7},
    "status": {"0": "p", "1": ":"},
}
EUROSTAT = {
    "old TSV": "unit,sex,age,geo\\time\t2021 \t2020 \nNR,F,Y_LT1,AT\t: \t1200 p\nNR,M,Y_GE100,AT\t: c\t7 \n",
    "new TSV": "unit,sex,age,geo\\TIME_PERIOD\t2020 \r\nTHS,F,Y_LT1,AT\t1.200 p\r\nTHS,M,Y_GE100,AT\t0.007 \r\n",
    "SDMX 1": """DATAFLOW,LAST UPDATE,freq,unit,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS
ESTAT:X(1.0),01/01/24 23:00:00,A,NR,Y_LT1,F,AT,2020,1200,p,
ESTAT:X(1.0),01/01/24 23:00:00,A,NR,Y_GE100,M,AT,2020,7,,
ESTAT:X(1.0),01/01/24 23:00:00,A,NR,Y1,M,AT,2020,,,C
""",
    "SDMX 1, codes with labels": """DATAFLOW,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:X(1.0),Y_LT1:Less than 1 year,F:Females,AT:Austria,2020,1200,p
ESTAT:X(1.0),Y_GE100:100 years or over,M:Males,AT:Austria,2020,7,
""",
    "SDMX 1, labels": """DATAFLOW,age,sex,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG
ESTAT:X(1.0),Less than 1 year,Females,Austria,2020,1200,p
ESTAT:X(1.0),100 years or over,Males,Austria,2020,7,
""",
    "SDMX 2": """\
STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,age,Age,sex,Sex,geo,Geo,TIME_PERIOD,Time,OBS_VALUE,Value,OBS_FLAG,Flag
dataflow,ESTAT:X(1.0),Population,Y_LT1,Less than 1 year,F,Females,AT,Austria,2020,,1200,,p,provisional
dataflow,ESTAT:X(1.0),Population,Y_GE100,100 years or over,M,Males,AT,Austria,2020,,7,,,
""",
    "explorer": """"TIME","GEO","AGE","SEX","UNIT","Value","Flag and Footnotes"
"2020","Austria","Less than 1 year","Females","Number","1,200","p"
"2020","Austria","100 years or over","Males","Number","7",""
""",
    "JSON-stat": json.dumps(JSON_STAT),
    "JSON-stat 1": json.dumps({"dataset": JSON_STAT | {"value": [1200, None, None, 7]}}),
}
PC_AXIS = """CHARSET="ANSI";
TITLE="Población; por sexo";
STUB="provincia","sexo";
HEADING="edad";
VALUES("provincia")="Ávila";
VALUES("sexo")="Varones",
"Mujeres";
VALUES("edad")="0-4","5 y más";
DATA=
1 "-"
".." 4
;"""


@pytest.mark.parametrize("form", EUROSTAT)
def test_eurostat(load, form):
    assert load(EUROSTAT[form], countries="eurostat") == STORED


def test_a_data_browser_workbook(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Summary"])
    for sex, age, cells in (
        ("Females [F]", "Less than 1 year", [1200, "p"]),
        ("Males [M]", "100 years or over", [7, None]),
    ):
        sheet = book.create_sheet()
        for row in (
            ["Data extracted on 01/01/2024 from [ESTAT]"], ["Dataset: ", "Population"], [],
            ["Age class", None, age], ["Sex [SEX]", None, sex], [],
            ["TIME", "TIME", "2020", None, "2021"], ["GEO (Codes)", "GEO (Labels)"], ["AT", "Austria", *cells, ":"],
            [], ["Special value"], [":", "not available"],
        ):  # fmt: skip
            sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    assert load(tmp_path / "book.xlsx") == STORED


def test_eurostats_percentages_and_open_fertility(load):
    assert load("unit,sex,age,geo\\time\t2020\nPC,F,Y20-24,AT\t71.5\n", "participation") == ["AT 2020 F 20-24 0.715"]
    assert load("unit,age,geo\\time\t2020\nNR,Y_GE50,AT\t0.0001\n", "fertility") == ["AT 2020 50-54 0.0001"]
    assert "rates or shares" in load.refusal("unit,sex,age,geo\\time\t2020\nPC,F,Y20-24,AT\t71.5\n")


def test_wpp_is_in_thousands_and_has_regions(load):
    content = """SortOrder,LocID,ISO2_code,Location,Variant,Time,AgeGrp,AgeGrpStart,PopMale,PopFemale
1,900,,World,Medium,2020,0,0,70000.5,66000.5
2,516,NA,Namibia,Medium,2020,0,0,35.125,34.5
"""
    assert load(content, countries="iso2") == ["NA 2020 M 0 35125", "NA 2020 F 0 34500"]
    assert "1 July" in load.said


def test_the_uns_migration_per_period_becomes_per_year(load):
    content = "country_code,period,age,migM,migF,year\n40,2020-2025,0-4,1.5,-0.5,2023\n"
    assert load(content, "net_migration") == ["40 2020 M 0-4 300 2024", "40 2020 F 0-4 -100 2024"]


def test_wittgenstein_levels_of_education(load):
    levels = {
        "Total": 10,
        "Primary": 1,
        "Lower Secondary": 2,
        "Upper Secondary": 3,
        "Post Secondary": 4,
        "Bachelor": 2.5,
    }
    content = 'Source: Wittgenstein Centre\n\n"Population Size (000\'s)"\nArea,Year,Age,Sex,Education,Population\n'
    content += "".join(f"Chile,2020,30--34,Female,{level},{n}\n" for level, n in levels.items())
    assert load(content) == [f"Chile 2020 F 30-34 {cell}" for cell in ("3000 low", "3000 medium", "4000 high")]


def test_the_mortality_and_fertility_databases(load):
    title = "Norway, {}\tLast modified: 01 Jan 2024\n\n"
    rates = (
        title.format("Death rates (period 1x1)")
        + " Year Age Female Male Total\n 2020 0 0.002 . 0.002\n 2020 110+ 1.000 2.000 1.500\n"
    )
    assert load(rates, "mortality") == ["Norway 2020 F 0 0.002", "Norway 2020 F 110+ 1", "Norway 2020 M 110+ 2"]
    assert "it holds counts" in load.refusal(rates.replace("Death rates", "Deaths"), "mortality")
    table = title.format("Life tables (period 1x1), Males") + "Year Age mx qx lx Lx\n2021 0 0.003 0.002 100000 99800\n"
    assert load(table, "mortality")[-1] == "Norway 2021 M 0 0.003"
    borders = title.format("Population size") + "Year Age Female Male\n1920- 0 1.00 2.00\n1920+ 0 3.00 4.00\n"
    assert load(borders, set={"geo": "NO"}) == ["NO 1920 F 0 3", "NO 1920 M 0 4"]
    births = title.format("Period fertility rates") + "Year Age ASFR\n2020 12- 0.001\n2020 55+ 0.002\n"
    assert load(births, "fertility") == ["Norway 2020 12 0.001", "Norway 2020 55 0.002"]


def test_pc_axis(load):
    found = load(PC_AXIS.encode("cp1252"), set={"year": 2020})
    assert found == ["Ávila 2020 M 0-4 1", "Ávila 2020 M 5+ 0", "Ávila 2020 F 5+ 4"]
    assert "3 figures for 4 cells" in load.refusal(PC_AXIS.replace(" 4\n", "\n"))


def test_the_end_of_december_is_the_next_new_year(load):
    content = ";Stichtag;Stichtag\n;31.12.2019;31.12.2020\nunter 1 Jahr;5;7\n1-Jährige;6;8\n"
    found = load(content, set={"geo": "DE", "sex": "F"})
    assert found == ["DE 2020 F 0 5", "DE 2021 F 0 7", "DE 2020 F 1 6", "DE 2021 F 1 8"]
