"""Made-up figures in the layouts in which offices publish. Each population has the cells of PEOPLE."""

import io
import zipfile

from spreadsheets import workbook

PEOPLE = {("M", 0): 412_000, ("M", 1): 3_871_000, ("F", 0): 391_000, ("F", 1): 4_036_000}
"""By sex, at ages 0-4 and 5+."""


def long(header, row, sexes, ages, spelt=str):
    """`sexes` are the labels for men, women and perhaps both; `ages` those for 0-4, 5+ and perhaps all ages."""
    lines = [
        row.format(sex=sex, age=age, n=spelt(sum(n for (s, a), n in PEOPLE.items() if s in of_sex and a in of_age)))
        for sex, of_sex in zip(sexes, ("M", "F", "MF"), strict=False)
        for age, of_age in zip(ages, ([0], [1], [0, 1]), strict=False)
    ]
    return "\n".join([header, *lines, ""])


def zipped(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in files.items():
            archive.writestr(f"{name}.csv", text)
    return content.getvalue()


def thousands(n):
    return n // 1000


WPP = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,VarID,Variant,Time,"
    "MidPeriod,"
)
AUSTRIA = "7,40,,AUT,AT,40,4,Country/Area,926,Austria,2,Medium,2020,2020.5,"


def wpp_workbook(subject, unit, ages, figures):
    def sheet(variant, year):
        def row(index, name, code, iso, kind, parent, cells):
            return [index, variant, name, None, code, iso, iso and iso[:2], code, kind, parent, year, *cells]

        return [
            *([None] * 4 + [line] for line in ("United Nations", "Population Division")),
            [None] * 4 + ["World Population Prospects 2024"],
            [None] * 4 + [f"File X/02: {subject}, region, subregion and country, annually for 1950-2100 ({unit})"],
            [None] * 4 + [f"{variant}, 1950 - 2023"],
            [None] * 4 + ["July 2024 - Copyright 2024 by United Nations"],
            [],
            [None] * 11 + [f"{subject} ({unit})"],
            [
                *("Index", "Variant", "Region, subregion, country or area *", "Notes", "Location code"),
                *("ISO3 Alpha-code", "ISO2 Alpha-code", "SDMX code**", "Type", "Parent code", "Year", *ages),
            ],
            row(1, "World", 900, None, "World", 0, [1.5 * n for n in figures]),
            [2, variant, "Geographic regions", None, 1840, None, None, None, "Label/Separator", 900, None]
            + ["..."] * len(ages),
            row(3, "Western Europe", 926, None, "Subregion", 908, [1.2 * n for n in figures]),
            row(4, "Austria", 40, "AUT", "Country/Area", 926, figures),
        ]

    sheets = {"Estimates": sheet("Estimates", 2020), "Medium variant": sheet("Medium", 2030)}
    return workbook(**sheets, NOTES=[["Notes"], ["(1)", "A made-up note."]])


BANK_SERIES = [
    (f"Population ages {ages}, {sex}", f"SP.POP.{code}.{sex[:2].upper()}", PEOPLE[sex[0].upper(), age])
    for sex in ("male", "female")
    for age, (ages, code) in enumerate([("00-04", "0004"), ("05 and above", "05UP")])
]
BANK = (
    '"Data Source","World Development Indicators",\n\n"Last Updated Date","2024-06-28",\n\n'
    '"Country Name","Country Code","Indicator Name","Indicator Code","2019","2020",\n'
) + "".join(
    f'"{name}","{code}","{series}","{key}","","{n * times}",\n'
    for name, code, times in [("Austria", "AUT", 1), ("High income", "HIC", 130), ("World", "WLD", 900)]
    for series, key, n in BANK_SERIES
)
SDMX_SEXES, SDMX_AGES = ("M", "F", "_T"), ("Y_LE4", "Y_GE5", "_T")

# The file, the options that it needs, and its area.
POPULATIONS = {
    "UN, CSV": (
        f"{WPP}AgeGrp,AgeGrpStart,AgeGrpSpan,PopMale,PopFemale,PopTotal\n"
        f"{AUSTRIA}0-4,0,5,412.000,391.000,803.000\n{AUSTRIA}5+,5,-1,3871.000,4036.000,7907.000\n",
        {},
        "40",
    ),
    "UN, Data Portal": (
        long(
            "IndicatorId,IndicatorName,IndicatorShortName,Source,SourceYear,Author,LocationId,Location,Iso2,Iso3,TimeId,"
            "Time,VariantId,Variant,"
            "SexId,Sex,AgeId,AgeStart,AgeEnd,Age,CategoryId,Category,EstimateTypeId,EstimateType,"
            "EstimateMethodId,EstimateMethod,Value",
            "46,Population by 5-year age groups and sex,Population by age,World Population Prospects,2024,UN,40,"
            "Austria,"
            "AT,AUT,71,2020,4,Median,{sex},{age},0,Not applicable,1,Model-based Estimates,2,Interpolation,{n}",
            ("1,Male", "2,Female", "3,Both sexes"),
            ("42,0,4,0-4", "43,5,,5+"),
        ),
        {},
        "AT",
    ),
    "UN, UNdata": (
        long(
            '"Country or Area","Year","Area","Sex","Age","Record Type","Reliability","Source Year","Value",'
            '"Value Footnotes"',
            '"Austria","2020","Total","{sex}","{age}","Estimate - de jure","Final figure, complete","2021","{n}","1"',
            ("Male", "Female", "Both Sexes"),
            ("0 - 4", "5 +", "Total"),
        )
        + '\n"footnoteSeqID","Footnote"\n"1","Data refer to registered residents."\n',
        {},
        "Austria",
    ),
    "OECD, codes": (
        long(
            "DATAFLOW,REF_AREA,MEASURE,UNIT_MEASURE,SEX,AGE,TIME_HORIZ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,"
            "UNIT_MULT,DECIMALS",
            "OECD.ELS.SAE:DSD_POPULATION@DF_POP_HIST(1.0),AUT,POP,PS,{sex},{age},H,2020,{n},A,3,0",
            SDMX_SEXES,
            SDMX_AGES,
            thousands,
        ),
        {},
        "AUT",
    ),
    "OECD, labels": (
        long(
            "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,ACTION,REF_AREA,Reference area,MEASURE,Measure,UNIT_MEASURE,"
            "Unit of measure,SEX,Sex,AGE,Age,TIME_PERIOD,Time period,OBS_VALUE,Observation value,OBS_STATUS,"
            "Observation status,UNIT_MULT,Unit multiplier",
            "DATAFLOW,OECD.ELS.SAE:DF_POP(1.0),Historical population data,I,AUT,Austria,POP,Population,PS,Persons,"
            "{sex},{age},2020,,{n},,A,Normal value,3,Thousands",
            ("M,Male", "F,Female", "_T,Total"),
            ("Y_LE4,4 years or less", "Y_GE5,5 years or over", "_T,Total"),
            thousands,
        ),
        {},
        "AUT",
    ),
    "OECD.Stat": (
        long(
            '"LOCATION","Country","SEX","Sex","AGE","Age","TIME","Time","Unit Code","Unit","PowerCode Code",'
            '"PowerCode",'
            '"Reference Period Code","Reference Period","Value","Flag Codes","Flags"',
            '"AUT","Austria",{sex},{age},"2020","2020","PER","Persons","3","Thousands",,,{n},,',
            ('"M","Men"', '"W","Women"', '"T","Total"'),
            ('"00_04","0 to 4"', '"05_OVER","5 and over"', '"TOTAL","Total"'),
            thousands,
        ),
        {},
        "Austria",
    ),
    "World Bank, CSV": (BANK, {}, "AUT"),
    "World Bank, archive": (
        zipped(Metadata_Indicator_API_SP="a,b\n1,2\n", API_SP=BANK, Metadata_Country_API_SP="a,b\n1,2\n"),
        {},
        "AUT",
    ),
    "World Bank, DataBank": (
        "Country Name,Country Code,Series Name,Series Code,2019 [YR2019],2020 [YR2020]\n"
        + "".join(f'Austria,AUT,"{series}",{key},..,{n}\n' for series, key, n in BANK_SERIES)
        + ",,,,,\n,,,,,\nData from database: Population estimates and projections,,,,,\n"
        + "Last Updated: 07/01/2024,,,,,\n",
        {},
        "AUT",
    ),
    "Destatis, table": (
        "GENESIS-Tabelle: 12411-0006\nBevölkerung: Deutschland, Stichtag, Altersjahre, Geschlecht;;;\n"
        "Fortschreibung des Bevölkerungsstandes;;;\nDeutschland;;;\nBevölkerungsstand (Anzahl);;;\n;Stichtag;;\n"
        ";31.12.2019;;\n;männlich;weiblich;Insgesamt\nunter 5 Jahre;412000;391000;803000\n"
        "5 Jahre und mehr;3871000;4036000;7907000\nInsgesamt;4283000;4427000;8710000\n__________\n"
        "© Statistisches Bundesamt (Destatis), 2024\nStand: 01.07.2024 / 10:00:00\n",
        {"set": {"geo": "DE"}},
        "DE",
    ),
    "Destatis, flat": (
        long(
            "statistics_code;statistics_label;time_code;time_label;time;"
            + "".join(
                f"{i}_variable_code;{i}_variable_label;{i}_variable_attribute_code;{i}_variable_attribute_label;"
                for i in (1, 2, 3)
            )
            + "value;value_unit;value_variable_code;value_variable_label",
            "12411;Fortschreibung des Bevölkerungsstandes;STAG;Stichtag;2019-12-31;DINSG;Deutschland insgesamt;DG;"
            "Deutschland;GES;Geschlecht;{sex};ALT013;Altersjahre;{age};{n};1000;BEVSTD;Bevölkerungsstand",
            ("GESM;männlich", "GESW;weiblich", ";Insgesamt"),
            ("ALT000B05;unter 5 Jahre", "ALT005UM;5 Jahre und mehr", ";Insgesamt"),
            thousands,
        ),
        {},
        "DG",
    ),
    "Destatis, former flat": (
        long(
            "Statistik_Code;Statistik_Label;Zeit_Code;Zeit_Label;Zeit;"
            + "".join(
                f"{i}_Merkmal_Code;{i}_Merkmal_Label;{i}_Auspraegung_Code;{i}_Auspraegung_Label;" for i in (1, 2, 3)
            )
            + "BEVSTD__Bevoelkerungsstand__Anzahl",
            "12411;Fortschreibung;STAG;Stichtag;31.12.2019;DLAND;Bundesländer;04;Bremen;GES;Geschlecht;{sex};ALT041;"
            "Altersgruppen (u5-5m);{age};{n}",
            ("GESM;männlich", "GESW;weiblich"),
            ("ALT000B05;unter 5 Jahre", "ALT005UM;5 Jahre und mehr"),
        ),
        {},
        "04",
    ),
    "INSEE, Melodi": (
        long(
            '"GEO";"GEO_OBJECT";"SEX";"AGE";"EP_MEASURE";"FREQ";"TIME_PERIOD";"OBS_VALUE"',
            '"11";"REG";"{sex}";"{age}";"POP_JAN_1ST";"A";"2020";{n}',
            SDMX_SEXES,
            ("Y_LT5", "Y_GE5", "_T"),
        ),
        {},
        "11",
    ),
    "INSEE, pyramid": (
        "Population totale par sexe et âge au 1er janvier 2020, France;;;;\n;;;;\n"
        "Année de naissance;Âge révolu;Nombre d'hommes;Nombre de femmes;Ensemble\n"
        "2015 à 2019;0 à 4 ans;412 000;391 000;803 000\n2014 ou avant;5 ou plus;3 871 000;4 036 000;7 907 000\n"
        "Total;;4 283 000;4 427 000;8 710 000\nChamp : France.;;;;\nSource : Insee, estimations de population.;;;;\n",
        {"set": {"geo": "FR"}},
        "FR",
    ),
    "ONS, workbook": (
        workbook(
            Contents=[["Contents"], ["MYE2", "Estimates by age"]],
            **{
                f"MYE2 - {sex}": [
                    [f"MYE2: {sex} by age for local authorities, mid-2020"],
                    ["This worksheet contains one table."],
                    ["Code", "Name", "Geography", "All ages", "0-4", "5+"],
                    ["E06000001", "Alby", "Unitary Authority", young + old, young, old],
                ]
                for sex, young, old in [
                    ("Persons", 803_000, 7_907_000),
                    ("Females", 391_000, 4_036_000),
                    ("Males", 412_000, 3_871_000),
                ]
            },
        ),
        {},
        "E06000001",
    ),
    "ONS, CSV": (
        long(
            "v4_0,calendar-years,Time,administrative-geography,Geography,sex,Sex,single-year-of-age,Age",
            "{n},2020,2020,E06000001,Alby,{sex},{age}",
            ("male,Male", "female,Female", "all,All"),
            ("0-4,0-4", "5+,5+", "total,Total"),
        ),
        {},
        "Alby",
    ),
    "INE": (
        long(
            "Provincias;Edad (grupos quinquenales);Sexo;Periodo;Total",
            "02 Albacete;{age};{sex};1 de enero de 2020;{n}",
            ("Hombres", "Mujeres", "Total"),
            ("De 0 a 4 años", "5 y más años", "Todas las edades"),
            lambda n: f"{n:,}".replace(",", "."),
        ),
        {},
        "02 Albacete",
    ),
    "ISTAT, Demo": (
        '"Popolazione residente per età, sesso e stato civile al 1° gennaio 2020"\n'
        '"Codice comune";"Comune";"Età";"Celibi";"Coniugati";"Totale maschi";"Nubili";"Coniugate";"Totale femmine";'
        '"Totale"\n"028001";"Alby";0-4;412000;0;412000;391000;0;391000;803000\n'
        '"028001";"Alby";5+;1871000;2000000;3871000;2036000;2000000;4036000;7907000\n'
        '"028001";"Alby";999;2283000;2000000;4283000;2427000;2000000;4427000;8710000\n',
        {},
        "028001",
    ),
    "ISTAT, SDMX": (
        long(
            "DATAFLOW,FREQ,REF_AREA,DATA_TYPE,SEX,AGE,MARITAL_STATUS,TIME_PERIOD,OBS_VALUE,OBS_STATUS,UNIT_MEAS,UNIT_MULT",
            "IT1:22_289(1.0),A,ITC1,JAN,{sex},{age},99,2020,{n},,,",
            ("1", "2", "9"),
            ("Y_UN4", "Y_GE5", "TOTAL"),
        ),
        {},
        "ITC1",
    ),
    "CBS, StatLine": (
        long(
            '"Geslacht";"Leeftijd";"Burgerlijke staat";"Regio\'s";"Perioden";"Bevolking op 1 januari (x 1 000)"',
            '"{sex}";"{age}";"Totaal burgerlijke staat";"Nederland";"2020*";"{n}"',
            ("Mannen", "Vrouwen", "Totaal mannen en vrouwen"),
            ("0 tot 5 jaar", "5 jaar of ouder", "Totaal leeftijd"),
            thousands,
        ),
        {},
        "Nederland",
    ),
    "CBS, open data": (
        long(
            "ID;Geslacht;Leeftijd;RegioS;Perioden;BevolkingOp1Januari_1",
            "1;{sex};{age};GM0014;2020JJ00;{n}",
            ("Mannen", "Vrouwen"),
            ("0 tot 5 jaar", "5 jaar of ouder"),
        ),
        {},
        "GM0014",
    ),
    "SCB": (
        long(
            '"Folkmängden den 31 december efter region, ålder, kön och år"\n\n"region","ålder","kön","Folkmängd 2019"',
            '"0114 Alby","{age}","{sex}",{n}',
            ("män", "kvinnor"),
            ("0-4 år", "5+ år", "totalt ålder"),
        ),
        {},
        "0114 Alby",
    ),
    "HMD": (
        "Norway, Population size (abridged)\tLast modified: 01 Jul 2024;  Methods Protocol: v6 (2017)\n\n"
        "  Year   Age   Female   Male   Total\n  2020   0-4   391000.00   412000.00   803000.00\n"
        "  2020   5+   4036000.00   3871000.00   7907000.00\n",
        {},
        "Norway",
    ),
}
