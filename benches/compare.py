"""Run benchmark suites and print each figure beside its target. Start it with benches/run."""

import argparse
import sys
from collections.abc import Callable

import areas
import awkward
import building
import changes
import crowding
import dots
import explorer
import filters
import highlights
import lean
import measures
import other_readers
import private
import readers
import reading
import releases
import rendering
import rows
import scale
import serving
import staged
from harness import Scores

SUITES: dict[str, Callable[[Scores], None]] = {
    "build": building.million,
    "real": building.real_files,
    "ten-million": building.ten_million,
    "scale": scale.hundred_million,
    "lean-scale": lean.hundred_million,
    "lean-limits": lean.limits,
    "staged": staged.hundred_million,
    "awkward": awkward.arrangements,
    "columns": awkward.columns,
    "shapes": building.shapes,
    "areas": areas.added_to_a_build,
    "holes": areas.holes,
    "dots": dots.beside_datashader,
    "formats": building.formats,
    "csv": reading.clean_csv,
    "serve": serving.warm,
    "cold": serving.cold,
    "queries": crowding.queries,
    "warm": crowding.warm,
    "maps": crowding.many_maps,
    "density": scale.density,
    "on-demand": lean.on_demand,
    "filters": filters.ten_million,
    "filters-scale": filters.hundred_million,
    "polygons": filters.polygons,
    "measures": measures.ten_million,
    "rows": rows.ten_million,
    "updates": changes.updates,
    "postgres": changes.postgres,
    "replacements": changes.replacements,
    "tokens": private.warm,
    "customers": private.customers,
    "release-builds": releases.builds,
    "release-sweep": releases.sweep,
    "release-screens": releases.ten_million,
    "release-screens-scale": releases.hundred_million,
    "soak": serving.soak,
    "readers": readers.simulate,
    "other-readers": other_readers.simulate,
    "models": other_readers.models_apart,
    "highlights": highlights.latency,
    "advice": explorer.advice,
    "pictures": rendering.beside_chromium,
    "explorer": explorer.transfer,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    names = parser.parse_args().suites or list(SUITES)
    if unknown := set(names) - set(SUITES):
        parser.error(f"no such suite: {', '.join(unknown)}")
    scores = Scores()
    for name in names:
        print(f"\n== {name}", flush=True)
        SUITES[name](scores)
    print(f"\n{scores.met} targets met, {scores.missed} missed")
    sys.exit(1 if scores.missed else 0)


if __name__ == "__main__":
    main()
