"""Country codes, and the groups of countries that publishers list among them."""

import re
import tomllib
from collections.abc import Collection
from functools import cache
from pathlib import Path

from cohortdb.loaders.labels import fold, plain, spellings

_EUROSTAT = {"GR": "EL", "GB": "UK"}
_KOSOVO = ("XK", "XKX", "412", "Kosovo", "Kosovo (under UNSC res. 1244)")
_LANGUAGES = ("de", "fr", "es", "it", "pt", "nl", "pl")

_EU27 = frozenset(re.findall("..", "ATBEBGCYCZDEDKEEELESFIFRHRHUIEITLTLULVMTNLPLPTROSESISK"))
MEMBERS = {
    "EU27_2020": _EU27,
    "EU28": _EU27 | {"UK"},
    "EU27_2007": _EU27 - {"HR"} | {"UK"},
    "EFTA": frozenset({"CH", "IS", "LI", "NO"}),
}
_GROUP = re.compile(
    r"(eu|eea) ?-?\d\d(_\d{4})?|eu|eea|ea|ea(1[1-35-9]|2[01])|efta|oecd(\W+(total|europe|average))?"
    r"|(european union|euro area|european economic area|european free trade association)\b.*"
)
_BESIDE_OECD = {"G7", "G20", "W", "OECDE", "WXOECD", "EU22OECD", "EU25OECD"}
_SECOND_DEFINITIONS = {
    "de_tot": "DE",
    "germany including former gdr": "DE",
    "fx": "FR",
    "metropolitan france": "FR",
    "france (metropolitan)": "FR",
}


def country(text: str, style: str = "eurostat") -> str | None:
    """The code, in the given style, of a country given by an ISO, Eurostat or M49 code or by name."""
    codes = _countries().get(text.zfill(3) if text.isdigit() else fold(text))
    if codes is None:
        return None
    return {"eurostat": _EUROSTAT.get(codes[0], codes[0]), "iso2": codes[0], "iso3": codes[1]}[style]


def groups(labels: Collection[str]) -> set[str]:
    """The labels that repeat people who stand under other labels: EU27_2020 beside countries, or FX beside FR."""
    found = {label for label in labels if _GROUP.fullmatch(plain(label))}
    found |= _BESIDE_OECD.intersection(labels) if "OECD" in found else set()
    seconds = {label: _SECOND_DEFINITIONS[plain(label)] for label in labels if plain(label) in _SECOND_DEFINITIONS}
    if not found and not seconds:
        return set()
    countries = {country(label[:2] if is_nuts(label) else label) for label in set(labels) - found - set(seconds)}
    countries.discard(None)
    return (found if countries else set()) | {label for label, code in seconds.items() if code in countries}


def world_groups(labels: Collection[str]) -> set[str]:
    """The regions and the groups by income or development that the UN and the World Bank list among countries."""
    found = {label for label in labels if label in _listed("codes") or _group_names().fullmatch(_worded(label))}
    numbers = {label for label in labels if label.isdecimal()}
    if "900" in numbers and len(numbers) > 20:  # the UN's code for the world; no country's is as high
        low = [label for label in numbers if int(label) < 900]
        found |= numbers - set(low) if sum(bool(country(label)) for label in low) > 0.9 * len(low) > 0 else set()
    if "Micronesia" in labels and any(re.search(r"Micronesia.*Fed|Fed.*Micronesia", label) for label in labels):
        found.add("Micronesia")
    return found


def is_everything(label: str) -> bool:
    """Whether a label says that it holds all areas. In lower case, `world` is cohortdb's word for all other areas."""
    return label != "world" and fold(label) in _listed("everything")


@cache
def _groups() -> dict[str, str]:
    return tomllib.loads(Path(__file__).with_name("groups.toml").read_text(encoding="utf-8"))


@cache
def _listed(name: str) -> frozenset[str]:
    listed = _groups()[name]
    return frozenset(map(fold, listed.split(",")) if "," in listed else listed.split())


@cache
def _group_names() -> re.Pattern[str]:
    return re.compile("|".join(_groups()["names"].strip().splitlines()))


def _worded(label: str) -> str:
    """A name without case, punctuation or a remark in brackets."""
    text = label.lower() if label.isascii() else plain(label)
    return " ".join(re.findall(r"[a-z]+", re.sub(r"\(.*", "", text).replace("&", " and ")))


def is_nuts(label: str) -> bool:
    return bool(re.fullmatch(r"[A-Z]{2}[0-9A-Z]{0,3}", label))


@cache
def _countries() -> dict[str, tuple[str, str]]:
    import gettext

    import pycountry

    languages = [gettext.translation("iso3166-1", pycountry.LOCALES_DIR, [code], fallback=True) for code in _LANGUAGES]
    english: dict[str, tuple[str, str]] = {}
    translated: dict[str, tuple[str, str]] = {}
    for entry in pycountry.countries:
        codes = (entry.alpha_2, entry.alpha_3)
        names = [getattr(entry, kind, entry.name) for kind in ("name", "official_name", "common_name")]
        english |= {fold(name): codes for name in (*names, *codes, entry.numeric)}
        translated |= {fold(language.gettext(name)): codes for language in languages for name in names}
    others = {name: english[fold(code)] for name, code in spellings("country").items()}
    return translated | english | others | {fold(name): ("XK", "XKX") for name in _KOSOVO}
