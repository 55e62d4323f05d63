"""How well highlights find the hidden rules of simulated readers."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np
import preferences
import servers
from harness import DATA, Scores, note, store_of
from preferences import Floats, Mask, Rule, Table

READERS, JUDGEMENTS = 50, 20
# Those that rules are made up for.
GENERATED = ("Paris", "Amsterdam", "climaveg")
LINGER_MOVES, JITTER_PIXELS, LINGER_PIXELS = 100, 20, 40

Answer = dict[str, Any]


@dataclass
class Study:
    table: Table
    server: servers.Server
    zoom: int
    rng: np.random.Generator = field(default_factory=lambda: np.random.default_rng(1))
    # Each reader's last profile.
    profiles: list[Answer] = field(default_factory=list)
    # Whether each suggestion before a visit's last answer fitted.
    on_the_way: list[bool] = field(default_factory=list)
    model: str = "both"

    def rows(self, answer: Answer) -> list[int]:
        return [self.table.row_of[point["id"]] for point in answer["highlights"]["features"]]

    def precision(self, rule: Rule, answer: Answer) -> float:
        return float(rule.fits[self.rows(answer)].sum() / 10)

    def judge(self, kinds: list[Mask], at_a_time: int, slips: float = 0) -> Answer:
        """Likes one point of each kind, then judges the first few suggestions of each answer."""
        fits = np.logical_or.reduce(kinds)
        found = [self.table.ids[self.rng.choice(np.flatnonzero(kind))] for kind in kinds]
        events = [{"type": "like", "id": point} for point in found]
        answer = self.server.highlight({"events": events, "model": self.model})
        for _ in range(JUDGEMENTS // at_a_time):
            self.on_the_way += fits[self.rows(answer)].tolist()
            events = [
                {
                    "type": "like" if fits[row] != (self.rng.random() < slips) else "dislike",
                    "id": self.table.ids[row],
                }
                for row in self.rows(answer)[:at_a_time]
            ]
            request = {"events": events, "profile": answer["profile"], "model": self.model}
            answer = self.server.highlight(request)
        self.profiles.append(answer["profile"])
        return answer

    def readers(self, seed: int, counts: tuple[int, ...] = (1, 2)) -> list[Rule]:
        return list(itertools.islice(self.table.rules(seed, counts), READERS))

    def haunt(self, rule: Rule) -> Floats | None:
        """Where the rule is most common, if it is three times as common there as overall."""
        at = preferences.pixels(self.table.lon, self.table.lat, self.zoom)
        best, place = 3 * rule.fits.mean(), None
        for centre in at[self.rng.choice(np.flatnonzero(rule.fits), 200)]:
            near = rule.fits[((at - centre) ** 2).sum(axis=1) <= LINGER_PIXELS**2]
            if len(near) >= 20 and near.mean() >= best:
                best, place = near.mean(), centre
        return place

    def linger(self, place: Floats) -> Answer:
        path = place + self.rng.normal(0, JITTER_PIXELS, (LINGER_MOVES, 2))
        answer = self.server.highlight({"moves": preferences.moves(path, self.zoom)})
        self.profiles.append(answer["profile"])
        return answer

    def swaps(self) -> list[tuple[float, float]]:
        """The gain in distance and the loss of score, where the best points lie close together."""

        def km(rows: list[int]) -> float:
            return preferences.mean_km(self.table.lon[rows], self.table.lat[rows])

        def score(answer: Answer) -> float:
            return float(sum(p["properties"]["score"] for p in answer["highlights"]["features"]))

        usual = km(self.rng.choice(len(self.table.ids), 500).tolist())
        changes = []
        for profile in self.profiles:
            before = self.server.highlight({"profile": profile, "spread": False})
            if km(self.rows(before)) < usual / 3:
                after = self.server.highlight({"profile": profile})
                gain = km(self.rows(after)) / km(self.rows(before))
                changes.append((gain, 1 - score(after) / score(before)))
        return changes


def names(rule: Rule, answer: Answer, exactly: bool = False) -> bool:
    mined = [set(mined["where"]) for mined in answer["rules"][:3]]
    return any(each == rule.attributes if exactly else each >= rule.attributes for each in mined)


@contextlib.contextmanager
def studying(name: str, path: Path | None = None) -> Iterator[Study]:
    source = preferences.SOURCES[name]
    path = path or DATA / source.file
    store = store_of(path, "--lean", "--layers", "points", f"--priority={source.priority}")
    with servers.stipple_on_both_cores(store) as server:
        yield Study(Table(source, preferences.read(path)), server, source.zoom)


def simulate(scores: Scores) -> None:
    swaps = []
    for name in GENERATED:
        with studying(name) as study:
            rules = study.readers(seed=1)
            important = study.server.highlight({})
            chance = mean(rule.fits.mean() for rule in rules)
            baseline = mean(study.precision(rule, important) for rule in rules)
            note(f"{name}: {chance:.1%} of random points fit, {baseline:.1%} of the most important")

            for at_a_time in (1, 5, 10):
                visits = [(rule, study.judge([rule.fits], at_a_time)) for rule in rules]
                how = f"{name}, judging {at_a_time} at a time"
                fit = mean(study.precision(*visit) for visit in visits)
                scores.at_least(f"{how}: top 10 that fit", fit, 0.88)
                if at_a_time == 1:
                    scores.at_least(f"{how}: on the way", mean(study.on_the_way), 0.7)
                scores.at_least(f"{how}: rules named", mean(names(*v) for v in visits), 0.7)
                note(
                    f"with no other attribute: {mean(names(*v, exactly=True) for v in visits):.2f}"
                )

            haunts = ((rule, study.haunt(rule)) for rule in study.table.rules(seed=2))
            found = ((rule, place) for rule, place in haunts if place is not None)
            visits = [(rule, study.linger(at)) for rule, at in itertools.islice(found, READERS)]
            chance = mean(rule.fits.mean() for rule, _ in visits)
            fit = mean(study.precision(*visit) for visit in visits)
            scores.at_least(f"{name}, mouse alone: times chance", fit / chance, 5)
            swaps += study.swaps()

    gains, losses = zip(*swaps, strict=True)
    note(f"the most similar points lie together for {len(swaps)} readers")
    scores.at_least("swaps: median gain in mean distance", float(np.median(gains)), 2)
    scores.at_most("swaps: greatest loss of similarity", max(losses), 0.1)
