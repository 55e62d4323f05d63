//! Dates and times, however they are spelt.

use std::fmt::Write;

use chrono::{DateTime, FixedOffset};
use serde_json::json;

use crate::support::server::filtered;
use crate::support::{Server, Workspace, assert_mentions};

/// Each with the hours that its clock is ahead of UTC.
const SPELLINGS: [(&str, i32); 10] = [
    ("%FT%TZ", 0),
    ("%F %R", 0),
    ("%FT%T%.3f%:z", 9),
    ("%d/%m/%Y %R", 0),
    ("%-m/%-d/%y %-I:%M %p", 0),
    ("%d.%m.%Y %T", 0),
    ("%-d %B %Y %R", 0),
    ("%b %-d, %Y at %-I:%M%P", 0),
    ("%a, %d %b %Y %T %z", -5),
    ("%Y/%m/%d %T UTC", 0),
];

/// Every 7 hours from the start of 2024, in each spelling, and then a row with none.
fn table(rows: i64) -> String {
    let mut text = "lon,lat,t0,t1,t2,t3,t4,t5,t6,t7,t8,t9\n".to_owned();
    for row in 0..rows {
        let time = DateTime::from_timestamp(1_704_067_200 + row * 7 * 3600, 0).unwrap();
        text += "5,50";
        for (format, ahead) in SPELLINGS {
            let local = time.with_timezone(&FixedOffset::east_opt(ahead * 3600).unwrap());
            write!(text, ",\"{}\"", local.format(format)).unwrap();
        }
        text += "\n";
    }
    text + "5,50,,,,,,NA,,,,\n"
}

fn counts(server: &Server, column: &str) -> [u64; 3] {
    [">= DATE('2024-01-08')", "< TIMESTAMP('2024-01-01T14:00:00Z')", "IS NULL"]
        .map(|test| server.count(&format!("{column} {test}")))
}

/// A table of one point for each of `rows`, under the other columns' `names`.
fn with_rows(names: &str, rows: &[&str]) -> Workspace {
    Workspace::with("times.csv", format!("lon,lat,{names}\n5,50,{}\n", rows.join("\n5,50,")))
}

#[test]
fn ten_spellings_give_the_same_counts_and_are_served_as_written() {
    let workspace = Workspace::with("times.csv", table(300));
    let report = workspace.build("times.csv --max-zoom 2").report;
    let names: Vec<_> = (0..10).map(|n| format!("t{n}")).collect();
    assert_eq!((&report["times"], &report["roles"]["time"]), (&json!(names), &json!("t0")));
    let server = Server::start(&workspace, "serve map.mbtiles");
    let stats = server.json(&format!("/maps/map/stats?bins=3&columns={}", names.join(",")));
    for name in &names {
        assert_eq!(
            (counts(&server, name), &report["columns"][name]),
            ([276, 2, 1], &json!("string")),
            "{name}"
        );
        assert_eq!(stats["columns"][name], stats["columns"]["t0"]);
    }
    let january =
        json!({ "from": "2024-01-01T00:00:00Z", "to": "2024-02-01T00:00:00Z", "count": 107 });
    assert_eq!(stats["columns"]["t0"]["bins"][0], january);
    assert_eq!(server.json("/maps/map/points/3")["properties"]["t4"], "1/1/24 2:00 PM");
}

#[test]
fn where_day_and_month_cannot_be_told_apart_it_says_so() {
    let workspace =
        with_rows("a,b", &["02/01/2024,02.01.2024 10:00", "09/01/2024,09.01.2024 11:00"]);
    let warned = workspace.succeed("build times.csv --max-zoom 2 -o map.mbtiles");
    assert_mentions(&warned, &["`a`, day and month", "`b`, day and month", "--date-order"]);
    let refused = Server::start(&workspace, "serve map.mbtiles")
        .get(&filtered("/maps/map/count", "a > DATE('2024-01-08')"));
    assert_mentions(&refused.problem(400), &["day and month", "--date-order"]);
    assert_mentions(
        &workspace.fail("build times.csv --time a"),
        &["--time", "02/01/2024", "--date-order"],
    );
    for (order, count) in [("dmy", 1), ("mdy", 2)] {
        workspace.build(&format!("times.csv --max-zoom 2 --date-order {order} --time a"));
        assert_eq!(
            Server::start(&workspace, "serve map.mbtiles").count("b > DATE('2024-01-08')"),
            count
        );
    }
}

#[test]
fn another_column_can_settle_the_order() {
    let workspace = with_rows("born,died", &["04/05/1901,27/02/1980", "06/07/1902,01/03/1975"]);
    assert_eq!(workspace.build("times.csv --max-zoom 2").report["warnings"], json!([]));
    assert_eq!(Server::start(&workspace, "serve map.mbtiles").count("MONTH(born) = 5"), 1);
}

#[test]
fn a_stray_cell_is_missing_as_a_time_and_is_warned_of() {
    let mut rows = [vec!["9/30/2022"; 12], vec!["10/1/2022"; 8]].concat();
    rows.insert(7, "pending");
    let workspace = with_rows("x", &rows);
    let built = workspace.build("times.csv --max-zoom 2");
    assert_mentions(&built.report["warnings"].to_string(), &["`x`", "1 cell", "`pending`"]);
    let server = Server::start(&workspace, "serve map.mbtiles");
    let filters = ["x >= '2022-10-01'", "x IS NULL", "x = 'pending'", "NOT x < DATE('2022-10-01')"];
    assert_eq!(filters.map(|filter| server.count(filter)), [8, 1, 1, 8]);
}

#[test]
fn a_column_with_too_few_times_stays_text_unless_it_is_named() {
    let workspace = with_rows("a,b", &["2024-01-01,x", "soon,7", "2024-01-09,y"]);
    let report = workspace.json("inspect times.csv");
    assert_eq!(report["times"], json!([]));
    assert_mentions(&report["warnings"].to_string(), &["only 2 of 3", "`soon`", "--time"]);
    assert_eq!(workspace.json("inspect times.csv --time a")["times"], json!(["a"]));
    assert_mentions(&workspace.fail("build times.csv --time b"), &["--time", "`b`", "not dates"]);
}

#[test]
fn a_number_that_stands_for_a_time_is_still_a_number() {
    let rows = [
        "1262304000000,1262304000,1931,20100101,40179.5",
        "1293840000500,1293840000,0,20110101,40544",
    ];
    let workspace = with_rows("reported_at,a,year_built,b,c", &rows);
    workspace
        .write("recipe.toml", "input = 'times.csv'\nmax_zoom = 2\n[types]\nb = 'time'\nc = 'time'");
    assert_eq!(workspace.json("inspect times.csv")["times"], json!(["reported_at", "year_built"]));
    let built = workspace.build("--config recipe.toml --time a");
    assert_eq!(built.report["times"], json!(["reported_at", "a", "year_built", "b", "c"]));
    assert_eq!(built.column("b"), json!([20_100_101, 20_110_101]));

    let server = Server::start(&workspace, "serve map.mbtiles");
    for column in ["reported_at", "a", "b", "c"] {
        assert_eq!(server.count(&format!("DAY({column}) = DATE('2010-01-01')")), 1, "{column}");
    }
    let filters = [
        "year_built < 1900",
        "year_built < DATE('1950-01-01')",
        "year_built IS NULL",
        "HOUR(c) = 12",
    ];
    assert_eq!(filters.map(|filter| server.count(filter)), [1, 1, 0, 1]);
    let stats =
        |query| server.json(&format!("/maps/map/stats?columns=a{query}"))["columns"]["a"].take();
    assert_eq!([&stats("")["type"], &stats("")["min"]], [&json!("integer"), &json!(1_262_304_000)]);
    assert_eq!(stats("&times=true")["min"], "2010-01-01T00:00:00Z");
}

#[test]
fn esris_list_of_fields_says_which_numbers_are_dates() {
    let feature = |laid| json!({ "attributes": { "LAID": laid, "LEN": laid }, "geometry": { "x": 5, "y": 50 } });
    let fields = json!([{ "name": "LAID", "type": "esriFieldTypeDate" }, { "name": "LEN", "type": "esriFieldTypeDouble" }]);
    let features = json!([feature(-86_400_000), feature(0)]);
    for document in [
        json!({ "fields": fields, "features": features }),
        json!({ "features": features, "fields": fields }),
    ] {
        let workspace = Workspace::with("pipes.json", document.to_string());
        assert_eq!(workspace.build("pipes.json --max-zoom 2").report["times"], json!(["LAID"]));
        assert_eq!(Server::start(&workspace, "serve map.mbtiles").count("YEAR(LAID) = 1969"), 1);
    }
}

#[test]
fn the_maps_zone_is_that_of_plain_cells_dates_parts_and_bins() {
    let rows = [
        "2023-12-31T13:30:00Z,2024-01-01 00:30,23:59",
        "2024-04-06T15:30:00Z,2024-04-07 02:30,7:05 am",
        "2024-04-07T13:30:00Z,2024-04-07 23:30,07:45:10",
    ];
    let workspace = with_rows("utc,plain,clock", &rows);
    workspace.build("times.csv --max-zoom 2 --time-zone Australia/Sydney");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let stats = server.json("/maps/map/stats?bins=4&columns=utc,plain")["columns"].take();
    assert_eq!(stats["utc"], stats["plain"]);
    let april = json!({ "from": "2024-04-01T00:00:00+11:00", "to": "2024-05-01T00:00:00+10:00", "count": 2 });
    assert_eq!(stats["utc"]["bins"][3], april);
    for (filter, count) in [
        ("YEAR(utc) = 2024 AND MONTH(utc) = 1 AND HOUR(utc) = 0", 1),
        // That day had 25 hours.
        ("DAY(utc) = DATE('2024-04-07') AND WEEKDAY(plain) = 7", 2),
        ("utc < DATE('2024-01-01')", 0),
        ("plain = TIMESTAMP('2024-04-07T13:30:00Z')", 1),
        ("HOUR(clock) = 7", 2),
        ("clock > '20:00' AND clock < '3'", 1),
    ] {
        assert_eq!(server.count(filter), count, "{filter}");
    }
    workspace.succeed("build times.csv --max-zoom 2 -o map.mbtiles --time-zone -03:00");
    let refused = workspace.fail("build times.csv --time-zone Australia/Sidney");
    assert_mentions(&refused, &["--time-zone", "Australia/Sydney"]);
}

#[test]
fn a_placemark_with_no_time_has_its_folders() {
    let placemark = |time| {
        format!("<Placemark>{time}<Point><coordinates>5,50</coordinates></Point></Placemark>")
    };
    let stamp = |when| format!("<TimeStamp><when>{when}</when></TimeStamp>");
    let [own, bare] = [stamp("2001-01-01"), String::new()].map(placemark);
    let [outer, inner] = ["2002-02-02", "2003-03-03"].map(stamp);
    let kml = format!(
        "<kml><Document>{outer}<Folder><name>A</name>{inner}{own}<Folder>{bare}</Folder></Folder>{bare}</Document></kml>"
    );
    let built = Workspace::with("trip.kml", kml).build("trip.kml --max-zoom 2");
    assert_eq!(built.column("when"), json!(["2001-01-01", "2003-03-03", "2002-02-02"]));
}

#[test]
fn the_native_times_of_columnar_files_are_times() {
    let workspace = Workspace::with("types.parquet", include_bytes!("../fixtures/types.parquet"));
    let built = workspace.build("types.parquet --max-zoom 2");
    let columns = built.report["columns"].as_object().unwrap().keys();
    let is_dated = |name: &&String| {
        built.column(name)[0].as_str().is_some_and(|text| {
            text.get(..10).is_some_and(|day| day.parse::<chrono::NaiveDate>().is_ok())
        })
    };
    let dated: Vec<_> = columns.filter(is_dated).collect();
    assert!(!dated.is_empty());
    assert_eq!(built.report["times"], json!(dated));
}
