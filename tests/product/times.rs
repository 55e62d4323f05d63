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
    [">= DATE('2024-01-08')", "< TIMESTAMP('2024-01-01T14:00:00Z')", "IS NULL"].map(|test| {
        server.json(&filtered("/maps/map/count", &format!("{column} {test}")))["count"]
            .as_u64()
            .unwrap()
    })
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
    let workspace = Workspace::with("times.csv", table(30));
    let warned = workspace.succeed("build times.csv --max-zoom 2 -o map.mbtiles");
    assert_mentions(
        &warned,
        &["`t3`, day and month", "`t4`, day and month", "`t5`, day and month", "--date-order"],
    );
    let refused = Server::start(&workspace, "serve map.mbtiles")
        .get(&filtered("/maps/map/count", "t3 > DATE('2024-01-08')"));
    assert_mentions(&refused.problem(400), &["day and month", "--date-order"]);
    assert_mentions(
        &workspace.fail("build times.csv --time t3"),
        &["--time", "02/01/2024", "--date-order"],
    );
    for (order, column) in [("dmy", "t3"), ("mdy", "t4")] {
        workspace.build(&format!("times.csv --max-zoom 2 --date-order {order} --time {column}"));
        assert_eq!(counts(&Server::start(&workspace, "serve map.mbtiles"), column), [6, 2, 1]);
    }
}

#[test]
fn one_cell_that_is_no_time_keeps_a_column_text() {
    let workspace = Workspace::with(
        "times.csv",
        "lon,lat,a,b,c\n1,2,2024-01-01,2024-01-01,2024-01-01\n1,2,soon,7,\n",
    );
    assert_eq!(workspace.json("inspect times.csv")["times"], json!(["c"]));
    assert_mentions(
        &workspace.fail("build times.csv --time a"),
        &["--time", "`a`", "dates or times"],
    );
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
