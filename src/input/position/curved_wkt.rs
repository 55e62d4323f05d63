//! The geometries with arcs in well-known text, which the `wkt` crate does not read.

use geozero::GeomProcessor;

use super::collector::Collector;

/// The kinds of geometry that are read here.
pub const WORDS: [&str; 5] =
    ["CIRCULARSTRING", "COMPOUNDCURVE", "CURVEPOLYGON", "MULTICURVE", "MULTISURFACE"];

/// Gives `collector` the geometry at the start of `text`, which is of the kind `implied` if it names none.
/// Returns the rest of the text. The caller has bounded how deep its brackets nest.
pub fn read<'a>(text: &'a str, implied: &str, collector: &mut Collector) -> Option<&'a str> {
    let (name, mut rest) = text.split_once('(')?;
    let name = name.split_whitespace().next().unwrap_or(implied).to_ascii_uppercase();
    let implied = match name.trim_end_matches(['Z', 'M']) {
        kind @ ("LINESTRING" | "CIRCULARSTRING") => {
            let (vertices, rest) = rest.split_once(')')?;
            for vertex in vertices.split(',') {
                let mut numbers =
                    vertex.split_whitespace().map(|number| fast_float2::parse(number).ok());
                collector.xy(numbers.next()??, numbers.next()??, 0).ok()?;
            }
            let ended = match kind {
                "LINESTRING" => collector.linestring_end(true, 0),
                _ => collector.circularstring_end(0),
            };
            return ended.ok().map(|()| rest);
        }
        "COMPOUNDCURVE" => collector.compoundcurve_begin(0, 0).map(|()| "LINESTRING"),
        "POLYGON" | "CURVEPOLYGON" => collector.curvepolygon_begin(0, 0).map(|()| "LINESTRING"),
        "MULTICURVE" => Ok("LINESTRING"),
        "MULTISURFACE" => Ok("POLYGON"),
        _ => return None,
    };
    let implied = implied.ok()?;
    loop {
        rest = read(rest, implied, collector)?.trim_start();
        match rest.strip_prefix(',') {
            Some(more) => rest = more,
            None => break,
        }
    }
    if name.starts_with("COMPOUND") {
        collector.compoundcurve_end(0).ok()?;
    } else if name.contains("POLYGON") {
        collector.curvepolygon_end(0).ok()?;
    }
    rest.strip_prefix(')')
}
