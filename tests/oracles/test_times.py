"""Filters on times, across changes of clocks, count what pandas does."""

import json
import tempfile
import unittest
from pathlib import Path

import numpy as np
import pandas as pd
from product import get, serving, stipple

# Each with a day on which its clocks went back.
# Lord Howe's move by half an hour, and Santiago's at midnight.
ZONES = {
    "America/New_York": "2023-11-05",
    "Australia/Lord_Howe": "2023-04-02",
    "America/Santiago": "2023-04-01",
}


class Times(unittest.TestCase):
    def test_counts_equal_those_of_pandas(self):
        for zone, day in ZONES.items():
            with self.subTest(zone), tempfile.TemporaryDirectory() as folder:
                self.check(Path(folder), zone, day)

    def check(self, folder, zone, day):
        local = pd.Series(pd.date_range("2022-12-29", "2024-01-03", freq="23min", tz=zone))
        wall = local.dt.tz_localize(None)
        pd.DataFrame(
            {
                "lon": np.linspace(0, 50, len(local)),
                "lat": 10.0,
                "utc": local.dt.tz_convert("UTC").dt.strftime("%FT%TZ"),
                "offset": local.map(pd.Timestamp.isoformat),
                "wall": wall.dt.strftime("%m/%d/%Y %I:%M %p"),
                "named": wall.dt.strftime(f"%F %T {zone}"),
                "epoch_time": local.dt.as_unit("ms").astype("int64"),
            }
        ).to_csv(folder / "times.csv", index=False)
        store = folder / "map.mbtiles"
        stipple(
            "build",
            folder / "times.csv",
            "-o",
            store,
            "--time-zone",
            zone,
            "--layers=points",
            "--max-zoom=1",
        )

        # A time that is repeated, and has no offset, is the first of the two.
        first = wall.dt.tz_localize(zone, ambiguous=np.ones(len(wall), bool))
        midnight, date = pd.Timestamp(day, tz=zone), pd.Timestamp(day).date()
        cut = (midnight + pd.Timedelta("105min")).tz_convert("UTC")
        with serving(store) as url:
            for column in "utc", "offset", "wall", "named", "epoch_time":
                times = first if column in ("wall", "named") else local
                parts = times.dt
                days = ["2023-03-12", "2023-09-03", "2023-10-01"]
                listed = ", ".join(f"DATE('{each}')" for each in days)
                expected = {
                    f"@ < DATE('{day}')": times < midnight,
                    f"@ >= TIMESTAMP('{cut:%FT%TZ}')": times >= cut,
                    f"DAY(@) = DATE('{day}')": parts.date == date,
                    f"DAY(@) > DATE('{day}')": parts.date > date,
                    f"DAY(@) IN ({listed})": parts.strftime("%F").isin(days),
                    "YEAR(@) = 2023": parts.year == 2023,
                    "MONTH(@) IN (3, 4, 11)": parts.month.isin([3, 4, 11]),
                    "WEEKDAY(@) = 7": parts.day_of_week == 6,
                    **{f"HOUR(@) = {hour}": parts.hour == hour for hour in (0, 1, 2, 23)},
                }
                for text, matches in expected.items():
                    asked = text.replace("@", column)
                    self.assertEqual(
                        json.loads(get(f"{url}/count", filter=asked))["count"], matches.sum(), asked
                    )
                stats = json.loads(get(f"{url}/stats", columns=column, bins=400, times="true"))
                days = {
                    each["from"][:10]: each["count"] for each in stats["columns"][column]["bins"]
                }
                self.assertEqual(days, parts.strftime("%F").value_counts().to_dict(), column)
