//! The parameters of a request for features, and the links from one page to the next.

use percent_encoding::utf8_percent_encode;
use serde_json::{Map, Value, json};

use super::collection::{CRS84, Collection, NOT_IN_URLS, link};
use crate::filter::Conjunction;
use crate::server::problem::Problem;
use crate::server::reply::{GEOJSON, JSON};
use crate::server::routes::query::Query;
use crate::table::Column;

pub const DEFAULT_LIMIT: u64 = 10;
pub const GREATEST_LIMIT: u64 = 10_000;
pub const LANGUAGES: [&str; 2] = ["cql2-text", "cql-text"];
const PARAMETERS: [&str; 11] = [
    "bbox",
    "datetime",
    "filter",
    "limit",
    "offset",
    "cursor",
    "f",
    "filter-lang",
    "filter-crs",
    "bbox-crs",
    "crs",
];

pub struct Page {
    /// West, south, east and north.
    pub bbox: Option<[f64; 4]>,
    pub filter: Conjunction,
    /// Where in the collection's own order the page begins to look. Unlike an offset, it costs nothing to reach.
    pub cursor: u64,
    pub offset: u64,
    pub limit: u64,
    /// The request's query, and the same less what says where the page begins.
    query: String,
    lasting_query: String,
}

impl Page {
    /// `time` is the column that `datetime` tests, if there is one.
    pub fn new(query: &Query, time: Option<&Column>) -> Result<Self, Problem> {
        query.allow_only(&PARAMETERS)?;
        require_choices(query)?;
        let limit = query.get("limit")?.unwrap_or(DEFAULT_LIMIT).min(GREATEST_LIMIT);
        if limit == 0 {
            return Err(Problem::invalid("limit", "it must be at least 1"));
        }
        let of_time = query.get::<String>("datetime")?.map(|text| time_filter(&text, time));
        let of_time = of_time.transpose().map_err(|why| Problem::invalid("datetime", why))?;
        let filters = query.pairs().filter(|(name, _)| *name == "filter").map(|(_, text)| text);
        let bbox = query.get::<String>("bbox")?.map(|text| bbox(&text)).transpose();
        let encoded = |left_out: &[&str]| {
            let kept = query.pairs().filter(|(name, _)| !left_out.contains(name));
            let pair = |(name, text)| format!("{name}={}", utf8_percent_encode(text, NOT_IN_URLS));
            kept.map(pair).collect::<Vec<_>>().join("&")
        };
        Ok(Self {
            bbox: bbox.map_err(|why| Problem::invalid("bbox", why))?,
            filter: Conjunction::new(filters.chain(of_time.as_deref())),
            cursor: query.get("cursor")?.unwrap_or(0),
            offset: query.get("offset")?.unwrap_or(0),
            limit,
            query: encoded(&[]),
            lasting_query: encoded(&["cursor", "offset"]),
        })
    }

    /// The members of the answer besides its features. `next` is the cursor of the next page, if there is one.
    pub fn members(
        &self,
        of: &Collection,
        matched: u64,
        returned: u64,
        next: Option<u64>,
    ) -> Map<String, Value> {
        let items = |url: String, query: &str| {
            format!("{url}/items{}{query}", if query.is_empty() { "" } else { "?" })
        };
        let mut links = vec![
            link("self", items(of.url(), &self.query), GEOJSON, "This page"),
            link("collection", of.url(), JSON, "The collection"),
        ];
        if let Some(cursor) = next {
            let query = format!("{}&cursor={cursor}", self.lasting_query);
            let href = items(of.pinned_url(), query.trim_start_matches('&'));
            links.push(link("next", href, GEOJSON, "The next page"));
        }
        let members = [
            ("numberMatched", json!(matched)),
            ("numberReturned", json!(returned)),
            ("links", links.into()),
        ];
        members.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
    }
}

/// Refuses a format, a language or a coordinate system that the server does not have.
pub fn require_choices(query: &Query) -> Result<(), Problem> {
    let choices: [(&str, &[&str]); 5] = [
        ("f", &["json", "geojson", GEOJSON]),
        ("filter-lang", &LANGUAGES),
        ("filter-crs", &[CRS84]),
        ("bbox-crs", &[CRS84]),
        ("crs", &[CRS84]),
    ];
    for (name, allowed) in choices {
        if query.get::<String>(name)?.is_some_and(|given| !allowed.contains(&&*given)) {
            return Err(Problem::invalid(
                name,
                format_args!("this server has only {}", allowed[0]),
            ));
        }
    }
    Ok(())
}

/// Parses a box, which may have heights.
fn bbox(text: &str) -> Result<[f64; 4], &'static str> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&([west, south, east, north] | [west, south, _, east, north, _]))
            if south <= north =>
        {
            Ok([west, south, east, north])
        }
        _ => Err("give west,south,east,north, with the south no greater than the north"),
    }
}

/// A `datetime` as a filter. As the standard asks, features that have no time match every one.
fn time_filter(text: &str, time: Option<&Column>) -> Result<String, &'static str> {
    let name = format!("\"{}\"", time.map_or("", |column| &column.name).replace('"', "\"\""));
    let bound = |operator: &str, end: &str| {
        // A `+` that was not escaped has become a space.
        let end = end.to_ascii_uppercase().replace(' ', "+");
        if end.is_empty() || end == ".." {
            Ok(None)
        } else if chrono::DateTime::parse_from_rfc3339(&end).is_ok() {
            Ok(Some(format!("{name} {operator} TIMESTAMP('{end}')")))
        } else if end.len() == 10 && end.parse::<chrono::NaiveDate>().is_ok() {
            Ok(Some(format!("DAY({name}) {operator} DATE('{end}')")))
        } else {
            Err(
                "give a time such as 2024-03-01T12:00:00Z, a date, or two with a / between, where .. is an open end",
            )
        }
    };
    let (first, last) = text.split_once('/').unwrap_or((text, text));
    let tests: Vec<_> = [bound(">=", first)?, bound("<=", last)?].into_iter().flatten().collect();
    let is_idle = time.is_none() || tests.is_empty();
    Ok(if is_idle { String::new() } else { format!("{} OR {name} IS NULL", tests.join(" AND ")) })
}
