"""Publishers' real files, from COHORTDB_DATA. A total is the publisher's own, or is read from the file by pandas."""

# ruff: noqa: E501 (a sample to a line)

import pandas as pd
import pytest

from support import value

GERMANY_2020 = 83_166_711
EU, HMD, WPP, WIC = (f"national/{name}/" for name in ("eurostat", "hmd_hfd", "un_wpp2024", "wittgenstein_v2"))
NUTS, MESSY = "regional/eurostat/", "regional/messy/"


def printed(query, *columns, times=1, **reading):
    """The sum of some columns, in the rows of the file that meet a query."""

    def total(path):
        return times * pd.read_csv(path, **reading).query(query)[list(columns)].astype(float).sum().sum()

    return total


def explorer(query):
    return printed(query, "Value", thousands=",", na_values=":", encoding="latin-1")


def hmd(query, column):
    return printed(query, column, skiprows=2, sep=r"\s+", na_values=".")


def bulk(row, year, times=1):
    def cell(path):
        table = pd.read_csv(
            path, sep="\t", index_col=0, dtype=str, usecols=lambda name: "\\" in name or str(year) in name
        )
        return times * float(table.loc[row].iloc[0].split()[0])

    return cell


def de(**more):
    return {"where": {"geo": "DE*", **more}}


AT_2020 = "geo = '40' and year = 2020"
UN_2020 = "country_code == 40 and year == 2020"
AT_2030, UN_2030 = AT_2020.replace("2020", "2030"), UN_2020.replace("2020", "2030")
AUSTRIA = {"where": {"geo": "40"}}

# File, table, options, the rows to sum, and their total.
LOADS = [
    (EU + "estat_demo_pjangroup_filtered_en.csv.gz", "t", {}, "geo = 'DE' and year = 2020", GERMANY_2020),
    (NUTS + "demo_r_pjangrp3_2014-2022_nuts2021.tsv.gz", "population", de(year=2020), "len(geo) = 5", GERMANY_2020),
    (MESSY + "destatis_genesis_12411-0005.csv", "t", {}, "year = 2020", GERMANY_2020),
    (NUTS + "demo_r_pjangrp3_2014-2019_nuts2016.tsv.gz", "population", de(year=2019), "true", 83_019_213),
    (NUTS + "demo_r_magec3_2013-2021.tsv.gz", "t", {"where": {"geo": "AT*"}}, "year = 2019", bulk("A,T,NR,TOTAL,AT", 2019)),
    (NUTS + "demo_r_births_1990-2021.tsv.gz", "t", {}, "geo like 'DE%' and year = 2019", bulk("A,NR,DE", 2019)),
    (NUTS + "demo_r_deaths_1990-2021.tsv.gz", "t", {}, "geo like 'BE%' and year = 2019", bulk("A,NR,BE", 2019)),
    (NUTS + "demo_r_pjanind3.tsv.gz", "t", de(indic_de="MEDAGEPOP"), "geo = 'DE' and year = 2020", bulk("A,MEDAGEPOP,YR,DE", 2020)),
    (NUTS + "demo_r_d2jan_PT_1_Data.csv.gz", "population", {}, "year = 2019", explorer("TIME == 2019 and GEO == 'Portugal'")),
    (NUTS + "demo_r_magec_PT_1_Data.csv.gz", "t", {}, "year = 2018", explorer("TIME == 2018 and GEO == 'Portugal'")),
    (NUTS + "demo_r_find3_2014_1_Data.csv.gz", "t", {}, "true", explorer("TIME == 2014")),
    (NUTS + "demo_r_frate2_TOTAL_1_Data.csv.gz", "t", {}, "true", explorer("TIME > 0")),
    (EU + "demo_pjan_1_Data.csv.gz", "population", {}, "true", explorer("TIME > 0")),
    (EU + "proj_15npms_1_Data.csv.gz", "population", {}, "true", explorer("TIME > 0")),
    (EU + "migr_imm8_1_Data.csv.gz", "immigration", {}, "year = 2006", 279_714),
    (EU + "migr_emi2_1_Data.csv.gz", "t", {}, "year = 2006", 58_407),
    (EU + "migr_emi2_page_linear_2_0.csv", "t", {}, "true", printed("geo == 'LU'", "OBS_VALUE")),
    (EU + "estat_migr_imm8.tsv.gz", "immigration", {"where": {"agedef": "COMPLET", "year": 2019}}, "geo = 'SE'", bulk("A,COMPLET,TOTAL,NR,T,SE", 2019)),
    (EU + "estat_demo_frate.tsv.gz", "fertility", {"where": {"year": 2018}}, "geo = 'DE' and age = '30'", bulk("A,NR,Y30,COMPLET,DE", 2018)),
    (EU + "estat_demo_fordagec_defaultview_filtered_en.csv.gz", "t", {"where": {"geo": "SE"}}, "year = 2020", printed("geo == 'SE' and TIME_PERIOD == 2020 and age not in ['TOTAL']", "OBS_VALUE")),
    (EU + "edat_lfse_03.tsv.gz", "t", de(), "year = 2020 and sex = 'F' and age = '15-64'", 100),
    (EU + "estat_edat_lfs_9912_filtered1.tsv.gz", "t", de(c_birth="NAT"), "year = 2019 and sex = 'F' and age = '25-34' and education = 'high'", bulk("A,PC,F,ED5-8,NAT,Y25-34,DE", 2019)),
    (EU + "estat_lfsa_egised.tsv.gz", "t", de(age="20-64", isco08="TOTAL"), "year = 2019 and sex = 'F'", bulk("A,Y20-64,F,TOTAL,TOTAL,THS_PER,DE", 2019, 1000)),
    (EU + "estat_lfsa_ergan_filtered.tsv", "participation", de(citizen="NAT"), "year = 2019 and sex = 'F'", bulk("A,PC,F,Y20-64,NAT,DE", 2019, 0.01)),
    (EU + "estat_lfsa_urgan_filtered.tsv", "t", de(citizen="NAT"), "year = 2019 and sex = 'F'", bulk("A,PC,F,Y20-64,NAT,DE", 2019)),
    (EU + "estat_proj_19np_head.tsv", "t", {"where": {"age": "TOTAL"}}, "geo = 'AT' and year = 2019", 4_501_742),
    (EU + "derived_proj_19nanmig_2019_2030.csv.gz", "net_migration", {}, "true", printed("year > 0", "netmigration_eurostat")),
    (EU + "eurostat_demo_r_mwk_ts.json.gz", "t", {}, "geo = 'BE' and time = '2014-W01'", lambda path: _json_stat_cell(path)),
    (EU + "demo_pjan__custom_12038045_spreadsheet.xlsx", "population", {}, "year = 2014 and age = '15'", 60_420),
    (HMD + "NOR.Births.txt.gz", "t", {}, "true", hmd("Year > 0", "Total")),
    (HMD + "NOR.Deaths_1x1.txt.gz", "t", {}, "true", hmd("Year > 0", "Total")),
    (HMD + "NOR.Population.txt.gz", "population", {}, "year = 2020", hmd("Year == 2020", "Total")),
    (HMD + "NOR.Mx_1x1.txt.gz", "mortality", {}, "sex = 'F'", hmd("Year > 0", "Female")),
    (HMD + "NORasfrRR.txt.gz", "fertility", {}, "true", hmd("Year > 0", "ASFR")),
    (WPP + "official_csv_samples/wpp_pop_single_age_fixture.csv.gz", "population", {}, "true", printed("LocID != 900", "PopTotal", times=1000)),
    (WPP + "official_csv_samples/wpp_lt_complete_fixture.csv.gz", "mortality", {"where": {"Location": "Japan"}}, "sex is null", printed("LocID == 392", "mx")),
    (WPP + "europe/popAge5dt.csv.gz", "population", {}, AT_2020, printed(UN_2020, "pop", times=1000)),
    (WPP + "europe/popprojAge5dt.csv.gz", "population", {}, AT_2030, printed(UN_2030, "pop", times=1000)),
    (WPP + "europe/pop_midyear_age1_sex_gapminder.csv.gz", "population", {"where": {"year": 2020}}, "geo = 'deu'", 83_628_707),
    (WPP + "europe/mx5dt.csv.gz", "mortality", {}, AT_2020, printed("country_code == 40 and period == '2020-2025'", "mxF", "mxM")),
    (WPP + "europe/migprojAge1dt.csv.gz", "net_migration", AUSTRIA, AT_2030, printed(UN_2030, "migF", "migM", times=1000)),
    (WPP + "europe/migprojAge5dt.csv.gz", "net_migration", {}, AT_2030, printed("country_code == 40 and period == '2030-2035'", "migF", "migM", times=200)),
    (WPP + "europe/sexRatio1dt.csv.gz", "sex_ratio", {}, "true", printed("year > 0", "srb")),
    (WPP + "europe/sexRatio5.csv.gz", "sex_ratio", {}, "year = 2020", printed("country_code > 0", "2020-2025")),
    (WPP + "europe/tfr5.csv.gz", "t", {}, "year = 2015", printed("country_code > 0", "2015-2020")),
    (WPP + "europe/tfrprojMed5.csv.gz", "t", {}, "year = 2020", printed("country_code > 0", "2020-2025")),
    (WPP + "europe/percentASFR5dt.csv.gz", "t", {}, AT_2020, 100),
    (WPP + "europe/percentASFR_age5_annual.csv.gz", "t", {}, "country = 'Austria' and year = 2020", 100),
    *(
        (f"{WPP}europe/{name}.csv.gz", "t", options, "true", printed("year > 0", *columns, times=times))
        for name, options, columns, times in [
            ("e01dt", {}, ["e0F", "e0M"], 1),
            ("e0proj1dt", {}, ["e0F", "e0M"], 1),
            ("mig1dt", {}, ["mig"], 1000),
            ("migproj1dt", {}, ["mig"], 1000),
            ("misc1dt", {"value": "births"}, ["births"], 1000),
            ("miscproj1dt", {"value": "cbr"}, ["cbr"], 1),
            ("popproj1dt", {}, ["popF", "popM"], 1000),
            ("tfr1dt", {}, ["tfr"], 1),
            ("tfrproj1dt", {}, ["tfr"], 1),
        ]
    ),
    (WIC + "europe/epop_scenario2.csv.gz", "population", AUSTRIA, AT_2020, printed(UN_2020 + " and age == 'All' and sex == 'Both' and edu == 'Total'", "epop", times=1000)),
    (WIC + "europe/net_scenario2.csv.gz", "net_migration", AUSTRIA, AT_2020, printed(UN_2020 + " and age != 'All' and sex != 'Both'", "net", times=200)),
    (WIC + "europe/easfr_scenario2.csv.gz", "fertility", {"where": {"edu": "Primary,Upper Secondary,Post Secondary"}}, "education = 'high'", printed("edu == 'Post Secondary'", "easfr", times=0.001)),
    (WIC + "europe/eassr_scenario2.csv.gz", "t", AUSTRIA, AT_2020, printed(UN_2020, "eassr")),
    (WIC + "europe/etfr_scenario2.csv.gz", "t", {}, "true", printed("year > 0", "etfr")),
    (WIC + "explorer_export_sample_wicdf.csv", "population", {}, "true", printed("Education == 'Total'", "Population", times=1000, skiprows=8)),
    (MESSY + "eurostat_databrowser_demo_r_frate2.xlsx", "t", {}, "geo = 'BE10' and year = 1990", 1.78),
    (MESSY + "eurostat_old_export_demo_r_gind3_IT.csv", "t", {}, "geo = 'Italy'", 1.1),
    (MESSY + "ine_spain_population.px", "population", {"set": {"year": 2005}}, "true", lambda path: int(path.read_bytes().partition(b"DATA=")[2].split()[0])),
    (MESSY + "insee_estim-pop-nreg-sexe-aq-1975-2020.xls", "population", {"sheet": ["2020", "2019"]}, "year = 2020", 67_063_703),
    (MESSY + "istat_deaths_2015_excel_mangled_ages.csv", "t", {"value": "Decessi", "where": {"Entita.territoriale": "Provincia"}}, "\"classi.di.eta\" = '5-9'", 181),
]  # fmt: skip

REFUSALS = [
    (EU + "estat_demo_pjangroup_filtered_en.csv.gz", "population", "only totals over sex"),
    (EU + "estat_lfsa_ergan_filtered.tsv", "participation", "differ in 'citizen'"),
    (HMD + "NOR.Deaths_1x1.txt.gz", "mortality", "it holds counts"),
    (WPP + "UNlocations.txt", "t", "which column holds"),
    (WPP + "europe/percentASFR5dt.csv.gz", "fertility", "not a rate per year"),
    (WIC + "europe/easfr_scenario2.csv.gz", "fertility", "rates cannot be summed"),
    (NUTS + "COVERAGE.csv", "t", "which column holds"),
    (MESSY + "insee_estim-pop-nreg-sexe-aq-1975-2020.xls", "population", "--sheet"),
    (MESSY + "istat_internal_emigration_2006-2014.xlsx", "t", "no row above tells them apart"),
]
ROUNDED = ("epop", "wicdf", "egised", "edat_lfse", "percentASFR", "popAge", "popprojAge", "wpp_pop")
"""Their totals are sums of figures that the publisher rounded."""


def _json_stat_cell(path):
    dataset = pd.read_json(path, typ="series")
    geo, time = (dataset["dimension"][name]["category"]["index"] for name in ("geo", "time"))
    return dataset["value"][str(geo["BE"] * len(time) + time["2014-W01"])]


@pytest.mark.parametrize(
    ("name", "table", "options", "rows", "total"), LOADS, ids=[case[0].split("/")[-1] for case in LOADS]
)
def test_a_sample_loads(load, outside, name, table, options, rows, total):
    load.db.load(outside / name, table, **options)
    figure = {"mortality": "rate", "fertility": "rate", "participation": "rate", "sex_ratio": "ratio"}.get(table, "n")
    expected = total(outside / name) if callable(total) else total
    tolerance = 1e-3 if any(part in name for part in ROUNDED) else 1e-10
    assert value(load.db, f"select sum({figure}) from input.{table} where {rows}") == pytest.approx(
        expected, rel=tolerance
    )


@pytest.mark.parametrize(("name", "table", "cause"), REFUSALS)
def test_a_sample_is_refused(load, outside, name, table, cause):
    assert cause in load.refusal(outside / name, table)
