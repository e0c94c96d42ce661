"""Writes the manual's page on which features combine, from the tables that the tests check."""

import textwrap

from driver_case import PROJECT
from pair_features import FEATURES
from pair_outcomes import BASELINES, DEALIASING, LEGENDRE, NOISE, PAIRS, REFUSAL_OF, REFUSALS

PATH = PROJECT / "docs/combinations.md"
FAMILIES = {LEGENDRE: "Legendre axes", NOISE: "noise", BASELINES: "other integrators", DEALIASING: "dealiasing"}

TEXT = """\
# What combines

Any two of these features work together, unless the table below names them. "Legendre x" and "Legendre y" are a
[Legendre axis](legendre.md) along x or y. Between [walls](walls.md#accuracy), a pair may converge more slowly than each alone.

{features}

## What is refused

Such a run stops at once, and says why.

| this | with | in its place |
| --- | --- | --- |
{refusals}

## How it is checked

Each pair changes a problem whose solution is known, and SymPy derives its source. The error must be below 1e-6, or fall
on a finer grid. With noise, 1e-3 is enough. A constant that is made wrong must show.

Of {n_pairs} pairs, {n_right} are right and {n_refused} are refused. Two values of one key make no pair. The statistics of
ensembles are not checked, nor three features at once.

The test suite runs a sample. `cmake --build build --target combinations` runs all pairs, and rewrites this page.
"""


def titles(names):
    words = {name: FEATURES[name].title for name in names}
    for family, title in FAMILIES.items():
        if set(family) <= set(names):
            words |= dict.fromkeys(family, title)
    return ", ".join(dict.fromkeys(words.values()))


def page():
    groups = {}
    for feature in FEATURES.values():
        groups.setdefault(feature.group, []).append(feature.title)
    rows = {}
    for refusal in REFUSALS:
        rows.setdefault((refusal.these, refusal.instead), []).extend(refusal.others)
    items = (f"- **{group}:** {', '.join(members)}." for group, members in groups.items())
    return TEXT.format(
        features="\n".join(textwrap.fill(item, 120, subsequent_indent="  ", break_on_hyphens=False) for item in items),
        refusals="\n".join(f"| {titles(these)} | {titles(others)} | {instead} |" for (these, instead), others in rows.items()),
        n_pairs=len(PAIRS),
        n_right=len(PAIRS) - len(REFUSAL_OF),
        n_refused=len(REFUSAL_OF),
    )
