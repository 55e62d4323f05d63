"""Simulated readers who do not share the learner's assumptions, and its two models apart."""

from statistics import mean

import preferences
import tastes
from harness import DATA, WORK, Scores, note
from preferences import Mask, Rule
from readers import GENERATED, READERS, Study, studying

WIDE_COLUMNS = 75


def fit(study: Study, readers: list[Mask], slips: float = 0, at_a_time: int = 1) -> float:
    answers = ((fits, study.judge([fits], at_a_time, slips)) for fits in readers)
    return mean(study.precision(Rule(set(), fits), answer) for fits, answer in answers)


def masks(rules: list[Rule]) -> list[Mask]:
    return [rule.fits for rule in rules]


def two_of_each(study: Study, kinds: list[Mask]) -> bool:
    rows = study.rows(study.judge(kinds, 1))
    return all(kind[rows].sum() >= 2 for kind in kinds)


def simulate(scores: Scores) -> None:
    for name in preferences.SOURCES:
        with studying(name) as study:
            table = study.table
            kinds = [table.where(kind) for kind in tastes.TWO_INTERESTS[name]]
            both = mean(two_of_each(study, kinds) for _ in range(READERS))
            scores.at_least(f"{name}, two interests: visits with two of each", both, 0.8)
            rare = [table.where(tastes.RARE_KINDS[name])] * READERS
            scores.at_least(f"{name}, a rare kind", fit(study, rare), 0.7)
            if name not in GENERATED:
                continue
            usual = masks(study.readers(seed=1))
            scores.at_least(f"{name}, slips one time in five", fit(study, usual, 0.2), 0.85)
            three = masks(study.readers(seed=3, counts=(3,)))
            scores.at_least(f"{name}, three attributes", fit(study, three), 0.85)
            ratio = table.columns.eval(tastes.RATIOS[name])
            low = (ratio <= ratio.quantile(0.07)).to_numpy()
            scores.at_least(f"{name}, a ratio", fit(study, [low] * READERS), 0.75)

        source, wide = preferences.SOURCES[name], WORK / f"wide-{name}.csv"
        rows, numbers = preferences.read(DATA / source.file), table.columns.select_dtypes("number")
        preferences.widened(rows, numbers, WIDE_COLUMNS).to_csv(wide, index=False)
        with studying(name, wide) as study:
            scores.at_least(f"{name}, {WIDE_COLUMNS} columns", fit(study, usual), 0.85)


def models_apart(scores: Scores) -> None:
    for name in GENERATED:
        with studying(name) as study:
            usual, figures = masks(study.readers(seed=1)), {}
            for model in ("classifier", "rules", "both"):
                study.model = model
                figures[model] = fit(study, usual, at_a_time=5)
            note(f"{name}: " + ", ".join(f"{model} {each:.0%}" for model, each in figures.items()))
            gain = figures["both"] - figures["rules"]
            scores.at_least(f"{name}: what the classifier adds to the rules", gain, 0)
