//! Tests of the filter language, on a table of four rows.

use proptest::prelude::*;
use serde_json::json;

use super::{Condition, by_day, clauses, parse, text_in_words};
use crate::grid::LonLat;
use crate::table::Value::{self, Boolean, Float, Integer, Text};
use crate::table::{Column, ColumnType};
use crate::time::{DateOrder, TimeFormat, Times};

const ROWS: [[Option<Value>; 5]; 4] = [
    [
        Some(Text("Saint-Étienne")),
        Some(Integer(3)),
        Some(Float(-0.5)),
        Some(Boolean(true)),
        Some(Text("13/04/2022")),
    ],
    [
        Some(Text("O'Hare 100%")),
        Some(Integer(30)),
        None,
        Some(Boolean(false)),
        Some(Text("16/04/2022 10:13:19")),
    ],
    [Some(Text("Straße")), None, Some(Float(1e3)), None, Some(Text("NA"))],
    [None; 5],
];

const PLACES: [[f64; 2]; 4] = [[4.39, 45.43], [-87.9, 41.98], [179.5, -16.0], [-179.5, -16.0]];

fn columns() -> [Column; 5] {
    let times = Some(Times::new(TimeFormat::text(DateOrder::Dmy), [0.0, 1.0]));
    [
        Column::new("name", ColumnType::String),
        Column::new("floors", ColumnType::Integer),
        Column::new("eo:cloud.cover", ColumnType::Float),
        Column::new("is \"open\"", ColumnType::Boolean),
        Column { times, ..Column::new("date", ColumnType::String) },
    ]
}

/// The numbers of the rows that match.
fn matching(text: &str) -> Result<String, String> {
    let condition = parse(text, &Vec::from_iter(&columns())).map_err(|error| error.to_string())?;
    let holds = |&row: &usize| {
        let [lon, lat] = PLACES[row];
        condition.holds(
            &|region| region.contains(LonLat { lon, lat }.project()),
            &mut |operand, test| test.passes(operand, ROWS[row][operand.column]),
        )
    };
    Ok((0..ROWS.len()).filter(holds).map(|row| row.to_string()).collect())
}

#[test]
fn every_form_of_the_standards_classes_has_its_meaning() {
    for (filter, rows) in [
        ("TRUE", "0123"),
        ("false", ""),
        ("floors=3", "0"),
        ("floors <> 3", "1"),
        ("3 < floors", "1"),
        ("floors>=3 and floors<=+3.0e1", "01"),
        ("floors > 2.5 AND floors < 3.5", "0"),
        ("eo:cloud.cover < -.25", "0"),
        ("floors < 1e999", "01"),
        ("floors IN (30, 4, 30)", "1"),
        ("floors BETWEEN 3 AND 29 OR name = 'Straße'", "02"),
        ("floors NOT BETWEEN 3 AND 29", "1"),
        ("floors BETWEEN 30 AND 3", ""),
        ("floors NOT BETWEEN 30 AND 3", "01"),
        ("name = 'O''Hare 100%'", "1"),
        (r"name = 'O\'Hare 100%'", "1"),
        ("name >= 'S'", "02"),
        ("name NOT IN ('Straße', 'x')", "01"),
        ("name LIKE 'S%'", "02"),
        ("name NOT LIKE 'S%'", "1"),
        ("name LIKE 'Saint-_tienne'", "0"),
        (r"name LIKE '%\%'", "1"),
        ("name LIKE '%a%e'", "02"),
        ("name LIKE 'Stra%aße'", ""),
        ("name LIKE '%'", "012"),
        ("name LIKE 's%'", ""),
        ("CASEI(name) = CASEI('STRASSE')", "2"),
        ("ACCENTI(name) = ACCENTI('Sàint-Etienne')", "0"),
        ("ACCENTI(name) LIKE ACCENTI('%etienne')", ""),
        ("ACCENTI(CASEI(name)) LIKE CASEI(ACCENTI('%etienne'))", "0"),
        ("ACCENTI(name) LIKE ACCENTI('O’H%')", "1"),
        ("casei(name) LIKE casei('%éTIENNE')", "0"),
        ("CASEI(name) IN (CASEI('o''HARE 100%'), CASEI('x'))", "1"),
        (r#""is ""open""" = TRUE"#, "0"),
        (r#"NOT "is ""open""""#, "1"),
        ("\"date\" = DATE('2022-04-13')", "0"),
        ("date > DATE('2022-04-16')", "1"),
        ("date <= TIMESTAMP('2022-04-16T10:13:19Z')", "01"),
        ("date < '2022-04-14'", "0"),
        ("date < TIMESTAMP('2022-04-16T10:13:19.000001Z')", "01"),
        ("date LIKE '%:%'", "1"),
        ("DAY(date) = DATE('2022-04-16')", "1"),
        ("DAY(date) <> '2022-04-16'", "0"),
        ("DAY(date) BETWEEN DATE('2022-04-13') AND DATE('2022-04-16')", "01"),
        ("DAY(date) > DATE('2022-04-16')", ""),
        ("DAY(date) NOT IN (DATE('2022-04-13'), DATE('2022-04-14'))", "1"),
        ("YEAR(date) = 2022", "01"),
        ("YEAR(date) < 2022 OR YEAR(date) >= 2022.5 OR YEAR(date) > 1e300", ""),
        ("NOT YEAR(date) IN (2021, 2023) AND YEAR(date) > -1e300", "01"),
        ("date IS NULL", "23"),
        ("floors IS NOT NULL", "01"),
    ] {
        assert_eq!(matching(filter).as_deref(), Ok(rows), "{filter}");
    }
}

#[test]
fn a_test_of_a_missing_value_is_neither_true_nor_false() {
    for (filter, rows) in [
        ("floors = 3 OR NOT floors = 3", "01"),
        ("NOT (floors = 3 AND name = 'x')", "012"),
        ("NOT (floors = 3 OR name = 'x')", "1"),
        ("NOT NOT floors IS NULL", "23"),
        ("name = 'Straße' OR floors = 3 AND floors = 30", "2"),
    ] {
        assert_eq!(matching(filter).as_deref(), Ok(rows), "{filter}");
    }
}

#[test]
fn a_mistake_gets_its_place_and_its_cause() {
    let (deep, many) = ("(".repeat(2000), ["floors = 1"; 101].join(" OR "));
    for (filter, place, cause) in [
        ("name = 'é' AND flors > 1", 16, "no column `flors`. Did you mean `floors`?"),
        ("name = cafe", 8, "single quotes"),
        ("name = \"cafe\"", 8, "single quotes"),
        ("name = 'cafe", 8, "never closed"),
        ("floors = '3'", 10, "holds numbers"),
        ("floors = NULL", 10, "IS NULL"),
        ("floors >", 9, "the filter ends"),
        ("floors = 1; DROP TABLE tiles", 11, "`;`"),
        ("(floors = 1", 12, "`)` is expected"),
        ("floors = 1 name = 'x'", 12, "AND, OR or the end"),
        ("floors < eo:cloud.cover", 10, "a value"),
        ("floors LIKE '1%'", 13, "LIKE is for text"),
        ("name > DATE('2022-04-13')", 8, "--date-order"),
        ("date > DATE('2022-02-30')", 13, "no such time"),
        ("S_TOUCHES(name, 1)", 1, "no function"),
        ("S_WITHIN(name, 1)", 10, "`geometry`"),
        ("S_WITHIN(geometry, BBOX(1, 2, 3))", 24, "west, south"),
        ("S_WITHIN(geometry, POINT(41 -187))", 26, "longitude and then"),
        ("S_WITHIN(geometry, POLYGON((0 0, 1 0, 1 1, 0 1)))", 28, "ends with its first"),
        ("S_DWITHIN(geometry, BBOX(1, 2, 3, 4), 5)", 21, "POINT"),
        ("S_DWITHIN(geometry, POINT(1 2), -5)", 33, "not negative"),
        ("DAY(date) = 16", 13, "DAY gives a date"),
        ("YEAR(date) = DATE('2022-04-13')", 14, "YEAR gives a number"),
        ("HOUR(name) = 1", 6, "for a column of times"),
        (&deep, 34, "32 levels"),
        (&many, 1401, "100 terms"),
        (&"x".repeat(5000), 4097, "4,096 bytes"),
    ] {
        let error = matching(filter).unwrap_err();
        assert!(
            error.starts_with(&format!("at character {place},")) && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn a_plain_test_of_one_column_is_told_however_it_is_spelt() {
    let range = |column, ends| json!({ "column": column, "range": ends });
    for (text, mut expected) in [
        ("floors>3", range("floors", json!({ "above": 3.0 }))),
        ("0 > floors", range("floors", json!({ "below": 0.0 }))),
        ("NOT floors < 2.5", range("floors", json!({ "min": 2.5 }))),
        ("floors = 3", range("floors", json!({ "min": 3.0, "max": 3.0 }))),
        ("floors between 1 and 2", range("floors", json!({ "min": 1.0, "max": 2.0 }))),
        ("(floors > 1 AND floors <= 9)", range("floors", json!({ "above": 1.0, "max": 9.0 }))),
        ("date > '2022-04-13'", range("date", json!({ "above": "2022-04-13T00:00:00Z" }))),
        ("name = 'O''Hare'", json!({ "column": "name", "values": ["O'Hare"] })),
        ("\"name\" IN ('b', 'a AND (')", json!({ "column": "name", "values": ["a AND (", "b"] })),
        (r#"NOT "is ""open""""#, json!({ "column": "is \"open\"", "values": [false] })),
        (
            r"CASEI(name) LIKE CASEI('%Hare 1\%%')",
            json!({ "column": "name", "contains": "Hare 1%" }),
        ),
        ("CASEI(name) LIKE CASEI('%a_b%')", json!({})),
        ("CASEI(name) LIKE '%A%'", json!({})),
        ("floors <> 3", json!({})),
        ("floors > 1e999", json!({})),
        ("name NOT IN ('a')", json!({})),
        ("HOUR(date) > 3", json!({})),
    ] {
        expected["text"] = json!(text);
        let columns = columns();
        let columns = Vec::from_iter(&columns);
        let among_others = format!("TRUE AND {text} and (floors = 1 OR floors = 2)");
        let found = json!(clauses(&among_others, &columns).unwrap());
        let others = ["TRUE", "(floors = 1 OR floors = 2)"].map(|text| json!({ "text": text }));
        assert_eq!(found, json!([others[0], expected, others[1]]));
    }
}

#[test]
fn a_filter_with_an_outer_or_is_one_clause_in_brackets() {
    let columns = columns();
    let columns = Vec::from_iter(&columns);
    let found = clauses(" floors = 1 AND name = 'a' OR floors = 2 ", &columns).unwrap();
    assert_eq!(json!(found), json!([{ "text": "(floors = 1 AND name = 'a' OR floors = 2)" }]));
}

#[test]
fn a_date_that_would_be_cut_at_its_midnight_is_offered_whole() {
    let columns = columns();
    let offer = |text| by_day(text, &Vec::from_iter(&columns));
    assert_eq!(
        offer("\"date\" = DATE('2022-04-16') OR '2022-01-01' >= date").as_deref(),
        Some("DAY(\"date\") = DATE('2022-04-16') OR '2022-01-01' >= DAY(date)")
    );
    assert!(offer("date BETWEEN DATE('2022-04-01') AND DATE('2022-04-30')").is_some());
    for text in [
        "date >= DATE('2022-04-01') AND date < DATE('2022-05-01')",
        "date = TIMESTAMP('2022-04-16T00:00:00Z')",
        "DAY(date) = DATE('2022-04-16')",
        "name = '2022-04-16'",
    ] {
        assert_eq!(offer(text), None, "{text}");
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(2000))]

    #[test]
    fn any_text_gives_rows_or_a_place(
        text in r#"(name|floors|date|CASEI|DATE|NOT|AND|IN|IS|LIKE|BETWEEN|NULL|'2022-0é-1'|'%'|1|[ ()'",<>=\\é]| ){0,12}"#,
    ) {
        prop_assert!(matching(&text).err().is_none_or(|error| error.starts_with("at character")));
    }
}

#[test]
fn a_place_is_tested_with_borders_holes_and_across_180_degrees() {
    let holed =
        "POLYGON((-100 30, 10 30, 10 50, -100 50, -100 30), (4 45, 5 45, 5 46, 4 46, 4 45))";
    for (filter, rows) in [
        ("S_INTERSECTS(geometry, BBOX(4.39, 40, 5, 45.43))", "0"),
        ("S_WITHIN(geometry, BBOX(4.39, 40, 5, 45.43))", ""),
        ("s_disjoint(BBOX(4.39, 40, 0, 5, 45.43, 9), \"geometry\")", "123"),
        ("S_INTERSECTS(geometry, POINT(-87.9 41.98))", "1"),
        (&format!("S_INTERSECTS(geometry, {holed})"), "1"),
        (&format!("NOT S_WITHIN(geometry, {holed}) AND floors > 0"), "0"),
        ("S_INTERSECTS(geometry, BBOX(179, -20, -179, 0))", "23"),
        ("S_INTERSECTS(geometry, POLYGON((179 -20, -179 -20, -180 0, 179 -20)))", "23"),
        ("S_INTERSECTS(geometry, POLYGON((180 -20, 182 -20, 180 0, 180 -20)))", "3"),
        ("S_WITHIN(geometry, POLYGON((-180 -90, 180 -90, 180 90, -180 90, -180 -90)))", "0123"),
        (
            "S_WITHIN(geometry, MULTIPOLYGON(((4 45, 5 45, 4 47, 4 45)), ((-88 41, -87 41, -88 43, -88 41))))",
            "01",
        ),
        // A degree along the parallel of 16° is 106,887 m.
        ("S_DWITHIN(geometry, POINT(179.5 -16), 106880)", "2"),
        ("S_DWITHIN(geometry, POINT(179.5 -16), 106895)", "23"),
    ] {
        assert_eq!(matching(filter).as_deref(), Ok(rows), "{filter}");
    }
    let near = text_in_words("S_DWITHIN(geometry, POINT(-87.63 41.88), 1500)", &[]);
    assert_eq!(near, "the place is within 1.5 km of 41.88° N, 87.63° W");
}

#[test]
fn sifting_many_positions_agrees_with_testing_each() {
    let mut random = fastrand::Rng::with_seed(30);
    for _ in 0..60 {
        let size = [0.001, 1.0, 80.0][random.usize(..3)];
        let [x, y] = [[0.0, 179.9][random.usize(..2)], random.f64() * (80.0 - size)];
        let mut corner = || [x + size * (random.f64() - 0.5), y + size * (random.f64() - 0.5)];
        let ring: Vec<_> = (0..7).map(|_| corner()).map(|[x, y]| format!("{x} {y}")).collect();
        let wrapped = |[lon, lat]: [f64; 2]| LonLat { lon: (lon + 180.0) % 360.0 - 180.0, lat };
        let mut positions: Vec<_> = (0..3000).map(|_| wrapped(corner()).project()).collect();
        positions.sort_by_key(|position| position.key());
        for filter in [
            format!("S_WITHIN(geometry, POLYGON(({}, {})))", ring.join(", "), ring[0]),
            format!("S_DWITHIN(geometry, POINT({}), {})", ring[0], size * 30_000.0),
        ] {
            let Ok(Condition::All(parts)) = parse(&filter, &[]) else { panic!("{filter}") };
            let Condition::Place { region, .. } = &parts[0] else { panic!("{filter}") };
            let mut sifted = Vec::new();
            let keys: Vec<_> = positions.iter().map(|at| at.key()).collect();
            region.sift(keys.len(), |row| keys[row], |rows, has| sifted.resize(rows.end, has));
            let each: Vec<_> = positions.iter().map(|&at| region.contains(at)).collect();
            assert!(sifted == each && each.contains(&true), "{filter}");
        }
    }
}
