"""What to say when the column that was taken for the area may be something else."""

import re

from cohortdb.errors import listing
from cohortdb.loaders.advice import Fix, Refusal
from cohortdb.loaders.labels import TOTAL, areas, plain
from cohortdb.loaders.work import Work

_VARIANT = re.compile(
    r".*(\b(variant|variaant|wariant|scenari|szenari|escenari|cenario|hypothes|ipotesi|projection|projektion|prognos)"
    r"|variante?\b|alternati[ve]).*|(low|medium|high|main|principal|baseline|central|basse|haute|niedrig|mittel|hoch)"
    r"( (fertility|mortality|migration|growth))?"
)


def are_variants(found: list[str]) -> bool:
    return all(_VARIANT.fullmatch(plain(label).replace("_", " ")) for label in found)


def question_areas(work: Work) -> None:
    target = work.target
    if "geo" not in target.of_kind("area"):
        return
    name = target.fields["geo"]
    found = sorted(label for label in work.found["geo"] if label and label != TOTAL)
    if not found or name in work.options.rename or name in work.options.constants:
        return
    is_guess = bool(re.fullmatch(r"column \d+", name))
    if are_variants(found) and is_guess and target.is_declared:
        chosen = {"where": {name: found[0]}} if len(found) > 1 else {}
        raise Refusal(
            f"{name} has no heading, and holds variants ({listing(found, 4)}), not areas. Name the area with --set"
            f"{', and choose a variant with --where' * bool(chosen)}.",
            Fix(set={"geo": "AREA"}, **chosen),
        )
    if are_variants(found) or (
        is_guess and not all(areas.country(label[:2] if areas.is_nuts(label) else label) for label in found)
    ):
        work.warn(
            f"{name!r} was taken for the area ({listing(found, 4)}). If that is right, say so with --rename "
            f"'{name}=geo'; if not, name the area with --set geo=AREA"
        )
