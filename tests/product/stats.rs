//! `stats?edges=matches`: bins that suit the matching rows.

use std::fmt::Write;

use chrono::{NaiveDate, TimeDelta};
use serde_json::Value;

use crate::support::server::filtered;
use crate::support::{Server, Workspace};

const ROWS: u64 = 12_000;

/// `seen` has a time every seven hours for nearly ten years. `ends` is a date of one year, or else
/// in the year 1 or 9999. `depth` is under 100, or else -9999.
fn served() -> (Workspace, Server) {
    let first = NaiveDate::from_ymd_opt(2010, 1, 1).unwrap().and_hms_opt(0, 0, 0).unwrap();
    let mut text = "lon,lat,seen,ends,depth\n".to_owned();
    for row in 0..ROWS as i64 {
        let ends = match row % 50 {
            0 => "9999-12-31".to_owned(),
            1 => "0001-01-01".to_owned(),
            _ => (first + TimeDelta::days(row % 365)).date().to_string(),
        };
        let depth = if row == 77 { -9999 } else { row % 100 };
        let seen = first + TimeDelta::hours(7 * row);
        writeln!(text, "{},5,{seen},{ends},{depth}", row % 90).unwrap();
    }
    let workspace = Workspace::with("a.csv", text);
    workspace.build("a.csv --layers points --max-zoom 2");
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, server)
}

/// The counts of the bins that have any, which must add up.
fn occupied(server: &Server, column: &str, filter: &str) -> (Vec<u64>, Value) {
    let path = format!("/maps/map/stats?columns={column}&edges=matches");
    let mut answer = server.json(&filtered(&path, filter));
    let figures = answer["columns"][column].take();
    let bins = figures["bins"].as_array().unwrap();
    assert!(bins.len() <= 40 && bins.windows(2).all(|pair| pair[0]["to"] == pair[1]["from"]));
    let counts = bins.iter().map(|bin| bin["count"].as_u64().unwrap());
    assert_eq!(counts.clone().sum::<u64>(), answer["count"]);
    (counts.filter(|&count| count > 0).collect(), figures)
}

#[test]
fn one_day_of_ten_years_gets_hours() {
    let (_workspace, server) = served();
    let day = "seen >= DATE('2010-01-08') AND seen < DATE('2010-01-09')";
    let (counts, figures) = occupied(&server, "seen", day);
    assert_eq!(counts, [1; 4]);
    assert_eq!(figures["bins"][1]["from"], "2010-01-08T01:00:00Z");
    assert_eq!(figures["dates_only"], false);
    assert!(occupied(&server, "seen", "FALSE").0.is_empty());
    assert_eq!(occupied(&server, "seen", "seen = DATE('2010-01-08')").0, [1]);
    server.get("/maps/map/stats?columns=seen&edges=view").problem(400);
}

#[test]
fn outliers_share_a_bin_at_their_end() {
    let (_workspace, server) = served();
    let (counts, figures) = occupied(&server, "ends", "TRUE");
    assert_eq!([counts[0], counts[counts.len() - 1], counts.len() as u64], [240, 240, 14]);
    assert_eq!(figures["bins"][1]["from"], "2010-01-01T00:00:00Z");
    assert_eq!(figures["dates_only"], true);
    let (counts, _) = occupied(&server, "depth", "TRUE");
    assert_eq!((counts[0], counts.len()), (1, 21));
}
