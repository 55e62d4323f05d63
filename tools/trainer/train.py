"""Train the model that advises on map type and basemap, and report how well it agrees."""

import argparse
import json
import os
import time
import timeit
from pathlib import Path
from typing import Any

# Examples are made in a process a core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import examples
import files
import fit
import generate
import labels
import numpy as np
import pictures
from examples import Example
from sklearn.tree import DecisionTreeClassifier

FORMAT = 1
HELD_OUT, CROPS_PER_FILE = 2000, 24
# A user's example counts as so many generated ones.
OWN_WEIGHT = 20
SHIPPED = Path(__file__).resolve().parents[2] / "src/advice"


def branches(tree: Any, node: int = 0) -> Any:
    if tree.children_left[node] < 0:
        return labels.TONES[int(np.argmax(tree.value[node]))]
    return {
        "feature": int(tree.feature[node]),
        "threshold": float(tree.threshold[node]),
        "up_to": branches(tree, tree.children_left[node]),
        "above": branches(tree, tree.children_right[node]),
    }


def save(nets: fit.Nets, tree: DecisionTreeClassifier, folder: Path) -> None:
    """The model, and what it gives for a few sets, which the Rust tests hold inference to."""

    def short(numbers: Any) -> list[float]:
        return [float(f"{number:.7g}") for number in np.ravel(numbers)]

    model: dict[str, Any] = {"format": FORMAT, "tones": branches(tree.tree_)}
    for name, net in nets.items():
        model[name] = [{"weights": short(w), "biases": short(b)} for w, b in net]
    (folder / "model.json").write_text(json.dumps(model, separators=(",", ":")) + "\n")

    checks = []
    for count, clumps in ((300, 300), (9000, 7), (40_000, 4001), (200_000, 61)):
        # Whole-number arithmetic, which the tests can repeat exactly.
        i = np.arange(count)
        x, y = ((i % clumps * a) % 241 + (i * i // b) % 13 for a, b in ((97, 7), (i % clumps, 11)))
        counts = np.zeros((pictures.SIDE, pictures.SIDE), np.float32)
        np.add.at(counts, (y, x), 1)
        density = pictures.adaptive(counts)
        checks.append(
            {
                "count": count,
                "clumps": clumps,
                "probabilities": short(fit.probabilities(nets, density[None].astype(np.float32))),
                "measures": short(pictures.measures(counts, density)),
                "tone": labels.TONES[tree.predict([pictures.measures(counts, density)])[0]],
            }
        )
    (folder / "model_checks.json").write_text(json.dumps(checks, indent=1) + "\n")


def load(folder: Path) -> fit.Nets:
    model = json.loads((folder / "model.json").read_text())

    def layer(saved: dict[str, list[float]]) -> Any:
        biases = np.array(saved["biases"], np.float32)
        return np.array(saved["weights"], np.float32).reshape(-1, len(biases)), biases

    return {name: [layer(saved) for saved in model[name]] for name in ("encoder", "classifier")}


def beside_the_rule(nets: fit.Nets, sets: list[Example], guesses: Any) -> None:
    """What the network's wrong answers cost, and the time that it and the rule take for one set."""
    excess = [
        each.costs[guess] - min(each.costs) for each, guess in zip(sets, guesses, strict=True)
    ]
    counts = pictures.count(generate.points(1))
    density = pictures.adaptive(counts)
    batch = np.repeat(density[None], fit.BATCH, axis=0).astype(np.float32)
    rule = min(timeit.repeat(lambda: labels.costs(counts, density), number=1, repeat=20))
    network = min(timeit.repeat(lambda: fit.probabilities(nets, batch), number=1)) / fit.BATCH
    print(f"  excess cost: mean {np.mean(excess):.4f}, most {max(excess):.3f}")
    print(f"  a set takes the rule {rule * 1000:.1f} ms, and the network {network * 1000:.1f} ms")


def report(name: str, guesses: dict[str, Any], tests: dict[str, list[Example]]) -> None:
    agreed = (np.mean(guesses[s] == np.array([e.label for e in t])) for s, t in tests.items())
    print(name, *(f"{s} {a:.1%}" for s, a in zip(tests, agreed, strict=True)), sep="; ", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sets", type=int, default=12_000, help="how many to generate")
    parser.add_argument("--steps", type=int, default=6000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--own", type=Path, help="a CSV of your examples: file, type, tone")
    parser.add_argument("--real", type=Path, help="a folder of files to test on")
    parser.add_argument("--compare", action="store_true", help="train on fixed bandwidths too")
    parser.add_argument("--only-tone", action="store_true", help="keep the shipped networks")
    parser.add_argument("--out", type=Path, default=SHIPPED)
    args, start = parser.parse_args(), time.perf_counter()

    own = examples.own(args.own) * OWN_WEIGHT if args.own else []
    first = args.seed * 10**7
    training = examples.generated(range(first + HELD_OUT, first + HELD_OUT + args.sets)) + own
    tests = {"held out": examples.generated(range(first, first + min(HELD_OUT, args.sets)))}
    if args.real:
        tests["real"] = [examples.example(crop) for crop in files.crops(args.real, CROPS_PER_FILE)]
    for name, each in tests.items():
        shares = np.bincount([e.label for e in each], minlength=4) / len(each)
        print(
            f"{name}: {len(each)} sets,",
            dict(zip(labels.TYPES, shares.round(3).tolist(), strict=True)),
        )

    wanted = [each.label for each in training]
    report("majority", dict.fromkeys(tests, np.bincount(wanted).argmax()), tests)
    rule = DecisionTreeClassifier(max_leaf_nodes=8, random_state=0)
    rule.fit([[each.count] for each in training], wanted)
    report("count", {s: rule.predict([[e.count] for e in t]) for s, t in tests.items()}, tests)
    tree = DecisionTreeClassifier(max_depth=4, criterion="gini", random_state=0)
    tree.fit([each.measures for each in training], [each.tone for each in training])
    for name, each in tests.items():
        agreed = tree.score([e.measures for e in each], [e.tone for e in each])
        print(f"tone tree, {name}: {agreed:.1%}")

    for kind in ("adaptive", "fixed") if args.compare else ("adaptive",):
        is_kept = args.only_tone and kind == "adaptive"
        nets = load(SHIPPED) if is_kept else fit.fit(training, kind, args.steps, args.seed)
        odds = {s: fit.probabilities(nets, examples.densities(t, kind)) for s, t in tests.items()}
        report(kind, {name: each.argmax(axis=1) for name, each in odds.items()}, tests)
        if kind == "adaptive":
            for name, each in tests.items():
                beside_the_rule(nets, each, odds[name].argmax(axis=1))
            save(nets, tree, args.out)
            print(f"saved after {(time.perf_counter() - start) / 60:.1f} minutes", flush=True)


if __name__ == "__main__":
    main()
