//! Tests of what whole columns are taken for.

use super::*;
use crate::time::iso;

/// The column's range in UTC, and its warnings. Every cell is observed in a block of its own.
fn read(cells: &[&str], reading: Reading) -> (String, String) {
    let mut all = Evidence::default();
    for cell in cells {
        let mut block = Evidence::default();
        block.observe_text(cell);
        all.absorb(block);
    }
    let Finding { times, doubts, .. } = all.decide(reading);
    let ends = times.map(|times| times.range.map(iso).join(" ").replace("T00:00:00Z", ""));
    (ends.unwrap_or_default(), doubts.iter().map(Doubt::to_string).collect())
}

fn claimed(claim: Claim) -> Reading {
    Reading { claim, ..Reading::default() }
}

#[test]
fn two_digit_years_take_the_shortest_span() {
    for (cells, range) in [
        (&["6/30/58", "1/2/83", "3/4/03"][..], "1958-06-30 2003-03-04"),
        (&["30 Jun 62", "1 Jul 66"], "1962-06-30 1966-07-01"),
        (&["30 Jun 07", "1 Jul 31"], "2007-06-30 2031-07-01"),
        (&["30 Jun 98", "1 Jul 44"], "1998-06-30 2044-07-01"),
        (&["30 Jun 12", "1 Jul 1914"], "1912-06-30 1914-07-01"),
    ] {
        let (found, warnings) = read(cells, Reading::default());
        assert_eq!(found, range);
        assert!(warnings.contains("two digits"), "{warnings}");
    }
}

#[test]
fn an_order_that_is_unsure_gets_a_warning() {
    let plain = Reading::default();
    let year_first = Reading { order: Some(DateOrder::Ymd), ..plain };
    let sibling = Reading { sibling_order: Some(DateOrder::Mdy), ..plain };
    for (cells, reading, range, warning) in [
        (&["19/02/07", "19/02/21"], plain, "2007-02-19 2021-02-19", "--date-order ymd"),
        (&["19/02/07", "19/02/21"], year_first, "2019-02-07 2019-02-21", "two digits"),
        (&["98-02-07", "99-02-21"], plain, "1998-02-07 1999-02-21", "two digits"),
        (&["19-02-07", "19-02-21"], plain, "", "first or last"),
        (&["14/02/2019", "02/15/2019"], plain, "", "`14/02/2019`, and some the month"),
        (&["01/02/2019", "03/02/2019"], plain, "", "cannot be told apart"),
        (&["01/02/2019", "03/02/2019"], sibling, "2019-01-02 2019-03-02", ""),
        (&["01/02/2019", "13/02/2019"], sibling, "2019-02-01 2019-02-13", ""),
    ] {
        let (found, warnings) = read(cells, reading);
        assert_eq!(found, range, "{cells:?}");
        assert!(
            warnings.contains(warning) && warnings.is_empty() == warning.is_empty(),
            "{warnings}"
        );
    }
}

#[test]
fn a_column_that_is_nearly_all_times_is_one() {
    let with = |dates, strays| [vec!["2020-05-06"; dates], vec!["tbc"; strays]].concat();
    let (range, warnings) = read(&with(18, 2), Reading::default());
    assert!(!range.is_empty() && warnings.starts_with("2 cells such as `tbc`"), "{warnings}");
    let (range, warnings) = read(&with(14, 6), Reading::default());
    assert!(range.is_empty() && warnings.starts_with("only 14 of 20 cells"), "{warnings}");
    assert_eq!(read(&with(14, 6), claimed(Claim::NamedAsDate)).0, "2020-05-06 2020-05-06");
    assert_eq!(read(&with(2, 18), claimed(Claim::NamedAsDate)), Default::default());
    assert_eq!(read(&with(2, 18), claimed(Claim::Stated)).0, "2020-05-06 2020-05-06");
}

#[test]
fn a_year_is_a_time_among_dates_but_a_date_makes_no_years_of_numbers() {
    let plain = Reading::default();
    assert_eq!(
        read(&["1911", "1950-03", "19600102", "1955-01-01"], plain).0,
        "1911-01-01 1960-01-02"
    );
    assert_eq!(read(&["1200", "1305", "1410", "1305-12"], plain), Default::default());
}

#[test]
fn numbers_are_times_only_where_that_leaves_no_doubt() {
    use Claim::{Milliseconds, NamedAsDate, NamedAsTime, NamedAsYear, Stated};
    for (cells, claim, range) in [
        (["1600041600", "1600128000"], Claim::None, ""),
        (["1600041600", "1600128000"], NamedAsTime, "2020-09-14 2020-09-15"),
        (["1600041600000", "0"], NamedAsDate, "1970-01-01 2020-09-14"),
        (["86400000", "-86400000"], Milliseconds, "1969-12-31 1970-01-02"),
        (["1931", "2018"], NamedAsYear, "1931-01-01 2018-01-01"),
        (["1931", "2018"], NamedAsTime, ""),
        (["3", "4"], NamedAsYear, ""),
        (["43831", "43861"], NamedAsTime, ""),
        (["43831", "43861"], NamedAsDate, "2020-01-01 2020-01-31"),
        (["19991231", "20000229"], NamedAsDate, "1999-12-31 2000-02-29"),
        (["10959", "unknown"], Stated, "1930-01-01 1930-01-01"),
        (["1", "2"], Stated, ""),
    ] {
        assert_eq!(read(&cells, claimed(claim)).0, range, "{cells:?} {claim:?}");
    }
}

#[test]
fn the_maps_zone_settles_cells_with_none_and_names_with_several_meanings() {
    let in_zone = |name: &str| Reading { zone: name.parse().unwrap(), ..Reading::default() };
    let across = ["2021-03-27 12:00", "2021-03-28 12:00"];
    assert_eq!(
        read(&across, in_zone("Europe/Oslo")).0,
        "2021-03-27T11:00:00Z 2021-03-28T10:00:00Z"
    );
    let skipped_and_repeated = ["2021-03-28 02:30", "2021-10-31 02:30"];
    assert_eq!(
        read(&skipped_and_repeated, in_zone("Europe/Oslo")).0,
        "2021-03-28T01:30:00Z 2021-10-31T00:30:00Z"
    );
    let (range, warnings) = read(&["2021-01-05 18:00 CST"], Reading::default());
    assert!(range.starts_with("2021-01-06") && warnings.contains("several meanings"), "{warnings}");
    let (range, warnings) = read(&["2021-01-05 08:00 CST"], in_zone("Asia/Taipei"));
    assert_eq!((&*range, &*warnings), ("2021-01-05 2021-01-05", ""));
}

#[test]
fn a_zone_settles_an_abbreviation_that_it_shares() {
    for (cell, zone, instant) in [
        ("2023-01-09 15:00 AST", "Asia/Baghdad", "2023-01-09T12:00:00Z"),
        ("2023-01-09 15:00 BST", "Asia/Dhaka", "2023-01-09T09:00:00Z"),
        ("2023-01-09 15:00 IST", "Europe/Dublin", "2023-01-09T14:00:00Z"),
        ("2023-01-09 15:00 IST", "Asia/Jerusalem", "2023-01-09T13:00:00Z"),
    ] {
        let reading = Reading { zone: zone.parse().unwrap(), ..Reading::default() };
        let (range, warnings) = read(&[cell], reading);
        assert_eq!(range, format!("{instant} {instant}"));
        assert_eq!(warnings, "");
    }
}

#[test]
fn months_that_could_all_be_school_years_get_a_warning() {
    assert!(read(&["2004-05", "2005-06"], Reading::default()).1.contains("span of two years"));
    assert_eq!(read(&["2004-05", "2004-06"], Reading::default()).1, "");
}
