//! A column of would-be times, one cell to a line. A first line that starts with `@` names the zone.

use super::fixtures::quoted_in;
use crate::time::{self, Claim, Evidence, Reading, TimePart, Zone};

const CLAIMS: [Claim; 4] = [Claim::None, Claim::NamedAsYear, Claim::NamedAsTime, Claim::Stated];

pub fn column(bytes: &[u8]) {
    let text = String::from_utf8_lossy(bytes);
    let named = text.strip_prefix('@').map(|rest| rest.split_once('\n').unwrap_or((rest, "")));
    let (zone, text): (Zone, &str) = named
        .map_or((Zone::default(), &text), |(name, rest)| (name.parse().unwrap_or_default(), rest));
    let number = |cell: &str| cell.parse().ok().filter(|number: &f64| number.is_finite());
    let mut evidence = Evidence::default();
    for cell in text.lines() {
        match number(cell) {
            Some(number) => evidence.observe_number(number),
            None => evidence.observe_text(cell),
        }
    }
    let decided =
        CLAIMS.map(|claim| evidence.decide(Reading { claim, zone, ..Reading::default() }));
    for format in decided.iter().filter_map(|finding| Some(finding.times?.format)) {
        let read = |cell| {
            [
                format.literal(cell),
                format.read_text(cell),
                number(cell).and_then(|own| format.read_number(own)),
            ]
        };
        for instant in text.lines().flat_map(read).flatten() {
            _ = (time::iso_in(instant, zone), time::readable(instant, zone));
            _ = TimePart::Weekday.of(instant, zone);
        }
    }
}

pub fn seeds() -> Vec<Vec<u8>> {
    let columns = [
        "@Europe/Paris\n2024-03-31 02:30\n2024-10-27T02:30:00.125+01:00",
        "13/04/22 9:05 PM\n01/05/22 12:00 am\nNA",
        "Tue, 3 Sep 2019 10:00:00 GMT\n4th March 1921",
        "1700000000\n1700000000.5\n45123.25",
    ];
    quoted_in("docs/times.md", &columns)
}
