//! The systems that have an EPSG or ESRI code. `tools/scripts/make_systems.py` writes the table.

use std::sync::LazyLock;

use crate::encode::gzip;
use crate::input::word_list::has;
use crate::words::plain;

static TABLE: LazyLock<String> = LazyLock::new(|| {
    let bytes = gzip::inflate(include_bytes!("systems.tsv.gz")).unwrap_or_default();
    String::from_utf8(bytes).unwrap_or_default()
});

static SYSTEMS: LazyLock<Vec<System>> =
    LazyLock::new(|| TABLE.lines().filter_map(System::parse).collect());

pub struct System {
    code: u32,
    /// A PROJ string, without the datum shift.
    pub definition: &'static str,
    pub shift: Option<Shift>,
    names: &'static str,
    datum_names: &'static str,
}

/// The shift from a datum to WGS 84.
#[derive(Clone, Copy)]
pub struct Shift {
    /// The value of `+towgs84`.
    pub parameters: &'static str,
    /// The shift's possible error.
    pub metres: f64,
}

impl System {
    fn parse(line: &'static str) -> Option<Self> {
        let fields: Vec<&str> = line.split('\t').collect();
        let [code, definition, parameters, metres, names, datum_names] = fields[..] else {
            return None;
        };
        let shift = metres.parse().ok().map(|metres| Shift { parameters, metres });
        Some(Self { code: code.parse().ok()?, definition, shift, names, datum_names })
    }
}

pub fn by_code(code: u32) -> Option<&'static System> {
    SYSTEMS.iter().find(|system| system.code == code)
}

/// The system with this name and datum, and otherwise the datum's own geographic system.
/// An old datum's best shift differs from region to region, so the name matters.
pub fn by_name(system: &str, datum: &str) -> Option<&'static System> {
    let (system, datum) = (plain(system), plain(datum.trim_start_matches("D_")));
    let mut with_datum = SYSTEMS.iter().filter(|known| has(known.datum_names, &datum));
    with_datum.clone().find(|known| has(known.names, &system)).or_else(|| with_datum.next())
}
