//! Several interests at once, and the truth of what an answer says about them.

use std::collections::HashSet;
use std::fmt::Write;

use serde_json::{Value, json};

use crate::highlights::{ask, events, features, ids, linger};
use crate::support::{Server, Workspace};

const KINDS: [&str; 6] = ["cafe", "pub", "library", "Joe's \\ bar", "bench", "school"];
const POINTS: u64 = 3000;

fn kind(id: u64) -> &'static str {
    KINDS[[0, 0, 0, 1, 1, 2, 3, 4, 4, 4, 4, 5, 5][id as usize % 13]]
}

/// With gaps, a code, awkward names, times, and a few points far from the rest.
fn serve() -> (Workspace, Server) {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text = "id,lon,lat,kind,\"the \"\"price\"\"\",seats,open,net,when\n".to_owned();
    for id in 1..=POINTS {
        let spread = if id % 40 == 0 { 3.0 } else { 0.1 };
        let [lon, lat] = [2.3, 48.85].map(|middle| middle + (rng.f64() - 0.5) * spread);
        let price = if rng.u8(..5) == 0 { String::new() } else { (rng.f64() * 90.0).to_string() };
        let (seats, open, net) =
            (rng.u8(..6), rng.bool(), ["ak", "ci", "nc", "us", "uw"][rng.usize(..5)]);
        let when =
            format!("2024-{:02}-{:02}T{:02}:30:00Z", rng.u8(1..13), rng.u8(1..29), rng.u8(..24));
        writeln!(text, "{id},{lon},{lat},{},{price},{seats},{open},{net},{when}", kind(id))
            .unwrap();
    }
    let workspace = Workspace::with("places.csv", text);
    workspace.succeed("build places.csv -o map.mbtiles --layers points --lean --category kind");
    let server = Server::start(&workspace, "serve map.mbtiles");
    (workspace, server)
}

fn matching(server: &Server, filter: &str) -> HashSet<u64> {
    let query: String =
        filter.bytes().fold(String::new(), |query, byte| format!("{query}%{byte:02x}"));
    let found = server.json(&format!("/maps/map/points?filter={query}"));
    found["features"]
        .as_array()
        .unwrap()
        .iter()
        .map(|point| point["id"].as_u64().unwrap())
        .collect()
}

/// Reads a rule's words back as a filter.
fn words_as_filter(words: &str) -> String {
    let term = |words: &str| {
        let verbs = [" is ", " from ", " at least ", " up to "];
        let (verb, (name, values)) =
            verbs.iter().find_map(|&verb| Some((verb, words.split_once(verb)?))).unwrap();
        let subject = if name.ends_with(')') {
            name.to_owned()
        } else {
            format!("\"{}\"", name.replace('"', "\"\""))
        };
        let literal = |value: &str| match name {
            "kind" | "net" => format!("'{}'", value.replace('\\', "\\\\").replace('\'', "''")),
            "month(when)" => {
                (value.parse::<chrono::Month>().unwrap().number_from_month()).to_string()
            }
            "weekday(when)" => {
                (value.parse::<chrono::Weekday>().unwrap().number_from_monday()).to_string()
            }
            _ => value.to_owned(),
        };
        match verb {
            " is " => format!(
                "{subject} IN ({})",
                values.split(" or ").map(literal).collect::<Vec<_>>().join(",")
            ),
            " from " => format!("{subject} BETWEEN {}", values.replace("to", "AND")),
            " at least " => format!("{subject} >= {values}"),
            _ => format!("{subject} <= {values}"),
        }
    };
    words.split(" and ").map(term).collect::<Vec<_>>().join(" AND ")
}

#[test]
fn every_rule_and_reason_is_true() {
    let (_workspace, server) = serve();
    let (mut rules, mut reasons) = (0, 0);
    for seed in 0..30 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut unjudged: Vec<u64> = (1..=POINTS).collect();
        rng.shuffle(&mut unjudged);
        let verb = ["like", "like", "inspect", "linger"][seed as usize % 4];
        let mut drew: HashSet<u64> = unjudged.drain(..rng.usize(1..8)).collect();
        let mut request = json!({ "moves": linger([2.26 + rng.f64() * 0.08, 48.85], 0..75) });
        if verb != "linger" {
            let mut positives: Vec<_> = drew.iter().copied().collect();
            positives.sort_unstable();
            let all =
                [events(verb, positives), events("dislike", unjudged.drain(..rng.usize(..6)))]
                    .concat();
            request = json!({ "events": all });
        }
        let answer = ask(&server, &request);
        if verb == "linger" {
            let outline: Vec<[f64; 2]> = serde_json::from_value(
                features(&answer, "regions")[0]["geometry"]["coordinates"][0].clone(),
            )
            .unwrap();
            let region = geo::Polygon::new(outline.into(), Vec::new());
            let all = server.json("/maps/map/points");
            let inside =
                all["features"].as_array().unwrap().iter().filter(|point| {
                    geo::Contains::contains(&region, &crate::highlights::place(point))
                });
            drew = inside.map(|point| point["id"].as_u64().unwrap()).collect();
        }
        for rule in answer["rules"].as_array().unwrap() {
            let fitting = matching(&server, rule["filter"].as_str().unwrap());
            assert!(!fitting.is_disjoint(&drew), "seed {seed}: {rule}");
            assert_eq!(
                fitting,
                matching(&server, &words_as_filter(rule["text"].as_str().unwrap())),
                "{rule}"
            );
            rules += 1;
        }
        for point in features(&answer, "highlights") {
            let because = point["properties"]["because"].as_str().unwrap();
            let Some((lead, words)) = because.split_once(": ") else { continue };
            let fitting = matching(&server, &words_as_filter(words));
            assert!(fitting.contains(&point["id"].as_u64().unwrap()), "seed {seed}: {point}");
            assert_eq!(
                lead.starts_with("Like"),
                !fitting.is_disjoint(&drew),
                "seed {seed}: {because}"
            );
            let expected = [("like", "liked"), ("inspect", "looked at"), ("linger", "lingered")];
            assert!(
                lead.starts_with("Unlike")
                    || expected.iter().any(|&(done, said)| done == verb && lead.ends_with(said)),
                "{verb}: {lead}"
            );
            reasons += 1;
        }
    }
    assert!(rules > 40 && reasons > 250, "{rules} rules, {reasons} reasons");
}

#[test]
fn two_interests_share_the_suggestions_and_each_has_a_rule() {
    let (_workspace, server) = serve();
    let some = |wanted| (1..=POINTS).filter(move |&id| kind(id) == wanted).take(4);
    let answer =
        ask(&server, &json!({ "events": events("like", some("library").chain(some(KINDS[3]))) }));
    for wanted in ["library", KINDS[3]] {
        assert!(
            ids(&answer).iter().filter(|&&id| kind(id) == wanted).count() >= 2,
            "{}",
            answer["rules"]
        );
        assert!(
            answer["rules"]
                .as_array()
                .unwrap()
                .iter()
                .any(|rule| rule["text"].as_str().unwrap().contains(wanted))
        );
    }
}

#[test]
fn the_hour_of_a_time_can_be_the_reason() {
    let (_workspace, server) = serve();
    let all = server.json("/maps/map/points");
    let is_late = |point: &&Value| &point["properties"]["when"].as_str().unwrap()[11..13] >= "22";
    let mut late: Vec<u64> = all["features"]
        .as_array()
        .unwrap()
        .iter()
        .filter(is_late)
        .map(|point| point["id"].as_u64().unwrap())
        .collect();
    late.sort_unstable();
    assert_eq!(matching(&server, "HOUR(\"when\") > 21"), late.iter().copied().collect());
    assert_eq!(matching(&server, "NOT hour(when) BETWEEN 0 AND 21").len(), late.len());
    let answer = ask(&server, &json!({ "events": events("like", late[..10].to_vec()) }));
    assert_eq!(answer["rules"][0]["where"], json!({ "hour(when)": { "min": 22 } }));
    assert!(ids(&answer).iter().all(|id| late.contains(id)));
    // The first of January 2024 was a Monday.
    let mondays = matching(&server, "WEEKDAY(when) = 1 AND MONTH(when) = 1");
    let days = [1, 8, 15, 22].map(|day| format!("when LIKE '2024-01-{day:02}%'")).join(" OR ");
    assert!(!mondays.is_empty() && mondays == matching(&server, &days));
}

#[test]
fn a_stated_rule_says_how_it_fares() {
    let (_workspace, server) = serve();
    let rule = json!([{ "where": { "kind": ["pub"] } }]);
    let first = ask(&server, &json!({ "rules": rule, "events": events("like", [3, 4, 5]) }));
    let later = ask(
        &server,
        &json!({ "profile": first["profile"], "events": events("dislike", [16, 17, 4, 1]) }),
    );
    let stated = &later["stated"][0];
    assert_eq!(
        [&stated["liked"], &stated["disliked"], &stated["filter"]],
        [&json!(1), &json!(3), &json!("\"kind\" = 'pub'")]
    );
}

#[test]
fn suggestions_vary_at_first_and_keep_off_the_rim() {
    let (_workspace, server) = serve();
    let (first, liked) = (
        ask(&server, &json!({})),
        ask(&server, &json!({ "events": events("like", [3, 4, 16, 17]) })),
    );
    assert!(ids(&first).iter().map(|&id| kind(id)).collect::<HashSet<_>>().len() >= 5);
    for answer in [first, liked] {
        assert!(ids(&answer).iter().all(|id| id % 40 != 0), "{:?}", ids(&answer));
    }
}

#[test]
fn starts_name_no_codes_and_one_that_is_passed_over_is_no_interest() {
    let (_workspace, server) = serve();
    let starts = server.json("/maps/map/starts")["starts"].take();
    let starts = starts.as_array().unwrap();
    let fitting: Vec<_> =
        starts.iter().map(|start| matching(&server, start["filter"].as_str().unwrap())).collect();
    assert!(starts.len() >= 4 && starts.iter().all(|start| start["where"].get("net").is_none()));
    for (i, own) in fitting.iter().enumerate() {
        assert!(
            fitting[..i]
                .iter()
                .all(|other| own.intersection(other).count() * 2 < own.len().min(other.len()))
        );
    }
    let passed = ask(&server, &json!({ "events": [{ "type": "pass", "id": starts[0]["id"] }] }));
    assert_eq!(passed["rules"], json!([]));
}

#[test]
fn the_last_of_a_hundred_columns_can_be_the_reason_and_the_profile_stays_small() {
    let mut rng = fastrand::Rng::with_seed(1);
    let mut text =
        (0..100).fold("lon,lat".to_owned(), |header, i| format!("{header},c{i}")) + ",last";
    for row in 1..=3000 {
        write!(text, "\n{},{}", rng.f64(), rng.f64()).unwrap();
        (0..100).for_each(|_| write!(text, ",{}", rng.u8(..)).unwrap());
        write!(text, ",{}", row % 20).unwrap();
    }
    let workspace = Workspace::with("map.csv", text);
    workspace.succeed("build map.csv --layers points --lean -o map.mbtiles");
    let server = Server::start(&workspace, "serve map.mbtiles");
    let mut answer = ask(&server, &json!({ "events": events("like", (1..7).map(|n| 20 * n)) }));
    assert_eq!(answer["rules"][0]["text"], "last is 0");
    for verb in ["inspect", "dislike"] {
        answer = ask(
            &server,
            &json!({ "profile": answer["profile"], "events": events(verb, 1000..3000) }),
        );
        assert!(answer["profile"].to_string().len() < 64_000);
    }
}

/// One wide rule can hold both finds, and would lead only to points like one of them.
#[test]
fn two_finds_are_both_followed_up_while_the_best_suggestion_is_judged() {
    let (_workspace, server) = serve();
    let wanted = ["library", "school"];
    let finds = |wanted| (1..=POINTS).filter(move |&id| kind(id) == wanted);
    for (first, second) in finds(wanted[0]).zip(finds(wanted[1])).take(5) {
        let mut answer = ask(&server, &json!({ "events": events("like", [first, second]) }));
        for _ in 0..20 {
            let best = ids(&answer)[0];
            let verdict = if wanted.contains(&kind(best)) { "like" } else { "dislike" };
            let request =
                json!({ "events": events(verdict, [best]), "profile": answer["profile"] });
            answer = ask(&server, &request);
        }
        for wanted in wanted {
            let count = ids(&answer).iter().filter(|&&id| kind(id) == wanted).count();
            assert!(count >= 2, "{count} of {wanted}, from {first} and {second}");
        }
    }
}

/// The inspection gets the point suggested, and a like of a suggestion would say less.
#[test]
fn a_like_says_as_much_when_the_point_was_inspected_first() {
    let (_workspace, server) = serve();
    let (mut suggested, like) = (0, |id| events("like", [id]));
    for id in 1..=8 {
        let seen = ask(&server, &json!({ "events": events("inspect", [id]), "spread": false }));
        suggested += usize::from(ids(&seen).contains(&id));
        let later = ask(&server, &json!({ "events": like(id), "profile": seen["profile"] }));
        let at_once = ask(&server, &json!({ "events": like(id) }));
        assert_eq!(later["rules"], at_once["rules"]);
        assert_eq!(ids(&later), ids(&at_once));
    }
    assert!(suggested > 0);
}
