//! The order of a table's rows changes nothing of how it is read.

use fastrand::Rng;
use serde_json::{Map, Value, json};

use crate::support::Workspace;

const ODD_CELLS: [&str; 7] = ["", "", "NA", "unknown", "no location", "0", "-"];

/// Columns of a few kinds, each with some names that it goes by. The first kinds are positions.
const POSITIONS: [&[&str]; 4] =
    [&["the_geom", "where"], &["Location", "spot"], &["h3"], &["Latitude"]];
const ATTRIBUTES: [&[&str]; 8] = [
    &["id", "ticket"],
    &["name", "who"],
    &["kind", "problem"],
    &["status"],
    &["Reported", "x1"],
    &["created_at"],
    &["depth", "mag"],
    &["notes"],
];

fn position(kind: usize, rng: &mut Rng) -> Vec<String> {
    let [lon, lat] = [-3.0 - rng.f64(), 55.0 + rng.f64()];
    match kind {
        0 => vec![format!("POINT ({lon:.4} {lat:.4})")],
        1 => vec![format!("({lat:.4}, {lon:.4})")],
        2 => vec![h3o::LatLng::new(lat, lon).unwrap().to_cell(h3o::Resolution::Nine).to_string()],
        _ => vec![format!("{lat:.4}"), format!("{lon:.4}"), format!("({lat:.4}, {lon:.4})")],
    }
}

fn attribute(kind: usize, row: usize, rng: &mut Rng) -> String {
    let word = |rng: &mut Rng, len| (0..len).map(|_| rng.lowercase()).collect::<String>();
    match kind {
        0 => (500 + row).to_string(),
        1 => format!("The {}", word(rng, 6)),
        2 => ["THEFT", "NOISE", "LITTER"][rng.usize(..3)].to_owned(),
        3 => ["Open", "Closed"][rng.usize(..2)].to_owned(),
        4 => format!("{}/{}/{:02} 9:30 AM", rng.u8(1..13), rng.u8(1..29), rng.u8(60..110) % 100),
        5 => rng.u64(1_500_000_000..1_600_000_000).to_string(),
        6 => format!("{:05.1}", rng.f64() * 200.0),
        _ if rng.bool() => format!("https://example.org/{row}"),
        _ => word(rng, 9),
    }
}

/// A header, and rows of which some have no position and some have odd cells.
fn table(rng: &mut Rng) -> (Vec<&'static str>, Vec<Vec<String>>) {
    let place = rng.usize(..POSITIONS.len());
    let kinds: Vec<usize> = (0..ATTRIBUTES.len()).filter(|&kind| kind == 2 || rng.bool()).collect();
    let mut header: Vec<_> =
        kinds.iter().map(|&kind| *rng.choice(ATTRIBUTES[kind]).unwrap()).collect();
    header.push(rng.choice(POSITIONS[place]).unwrap());
    header.extend(["Longitude", "Location"].iter().filter(|_| place == 3));
    // Past 300 rows, the position is not found from all of them.
    let count = [4, 12, 40, 900][rng.usize(..4)];
    let row = |row: usize| {
        let odd = |rng: &mut Rng| ODD_CELLS[rng.usize(..ODD_CELLS.len())].to_owned();
        let cell =
            |&kind: &usize| if rng.u8(..25) == 0 { odd(rng) } else { attribute(kind, row, rng) };
        let mut cells: Vec<_> = kinds.iter().map(cell).collect();
        let mut own = position(place, rng);
        match row % 8 {
            0 | 3 | 5 => own.fill(String::new()),
            1 => own.fill(odd(rng).replace('0', "?")),
            _ => {}
        }
        cells.extend(own);
        cells
    };
    (header, (2..count + 2).map(row).collect())
}

fn as_csv(header: &[&str], rows: &[Vec<String>]) -> String {
    let lines = rows.iter().map(|row| format!("\"{}\"", row.join("\",\"")));
    std::iter::once(header.join(",")).chain(lines).collect::<Vec<_>>().join("\n") + "\n"
}

/// Blank cells are left out, so each order of the rows meets the columns in another order.
fn as_json(header: &[&str], rows: &[Vec<String>]) -> String {
    let object = |row: &Vec<String>| {
        let filled = header.iter().zip(row).filter(|(_, cell)| !cell.is_empty());
        filled.map(|(name, cell)| ((*name).to_owned(), json!(cell))).collect::<Map<_, _>>()
    };
    rows.iter().map(object).collect::<Value>().to_string()
}

fn reading(text: &str) -> Value {
    let mut report = Workspace::with("table", text).json("inspect table");
    report["times"].as_array_mut().unwrap().sort_by_key(Value::to_string);
    let same = ["columns", "times", "roles", "inputs", "rows", "points", "skipped", "bounds"];
    same.into_iter().map(|key| (key, report[key].take())).collect()
}

#[test]
fn any_order_of_the_rows_gives_the_same_columns_types_roles_and_counts() {
    let rng = &mut Rng::with_seed(28);
    for case in 0..48 {
        let (header, mut rows) = table(rng);
        let write = if case % 4 == 0 && rows.len() < 300 { as_json } else { as_csv };
        let expected = reading(&write(&header, &rows));
        assert_eq!(expected["rows"], rows.len(), "{}", write(&header, &rows));
        assert!(
            expected["columns"].as_object().unwrap().keys().all(|name| header.contains(&&**name))
        );
        for turn in 0..4 {
            rng.shuffle(&mut rows);
            if turn < 2 {
                // The rows with no position come first, or else those with an odd one.
                rows.sort_by_key(|row| {
                    row.last().map(|cell| (cell.len() > 12, cell.is_empty() == (turn == 0)))
                });
            }
            let text = write(&header, &rows);
            assert_eq!(reading(&text), expected, "{text}");
        }
    }
}

#[test]
fn a_wide_title_is_still_no_header() {
    for header in ["ref,what,wkt", "ref,what,spot"] {
        let text = format!(
            "Faults,Council,Spring\n{header}\n7,Lamp,\n8,Drain,POINT (1 2)\n9,Kerb,POINT (2 3)\n"
        );
        let text = text.replace(
            "Council,Spring",
            if header.ends_with("wkt") { "Council,Spring" } else { "2024,Spring" },
        );
        assert_eq!(
            reading(&text)["columns"],
            json!({ "ref": "integer", "what": "string" }),
            "{text}"
        );
    }
}
