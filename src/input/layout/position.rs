//! Finds the columns of a table that hold the position, from their names and first rows.

use super::names::{self, AxisName};
use super::preview::{Preview, cell};
use crate::grid::LonLat;
use crate::input::cell::Cell;
use crate::input::columns::find_column;
use crate::input::error::Fault;
use crate::input::options::Options;
use crate::input::position::{Axis, AxisOrder, CellCode, Crs, Location, Locator, pair, text};
use crate::input::skipped::Reason;
use crate::words::{self, excerpt};

/// Two candidates are the same position if they are within this many degrees, about 100 m.
const AGREEMENT: f64 = 1e-3;
/// At most this many candidate positions are tried, which is enough to choose one or report a conflict.
const MOST_CANDIDATES: usize = 64;

pub struct PositionColumns {
    pub locator: Locator,
    /// Other geometry or pair columns that repeat the position, and would only make tiles larger.
    pub repeats: Vec<usize>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

/// How clearly a column name means the table's own position, clearest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum NameRank {
    LonLat,
    Geometry,
    XY,
    Qualified,
    QualifiedXY,
    /// A column of cell codes, which counts only where a table has no coordinates.
    Code,
}

struct Candidate {
    locator: Locator,
    plainness: NameRank,
    /// The location read from each row of the preview.
    read: Vec<Result<Location, Reason>>,
}

impl Preview<'_> {
    pub fn find_position(self, options: &Options) -> Result<PositionColumns, Fault> {
        let column = |flag, name: &Option<String>| {
            let known = self.names.iter().map(String::as_str);
            name.as_ref().map(|name| find_column(known, flag, name)).transpose()
        };
        let only = |locator| Ok(self.found(locator, options));
        let (lon, lat) = (column("--lon", &options.lon)?, column("--lat", &options.lat)?);
        match (column("--geometry", &options.geometry)?, lon, lat) {
            (Some(column), _, _) => return only(self.named_whole(column, options)),
            (_, Some(lon), Some(lat)) if lon == lat => return only(self.named_whole(lon, options)),
            (_, Some(lon), Some(lat)) => return only(self.axes(lon, lat)),
            _ => {}
        }
        let mut candidates = self.pairs_of_axes(lon, lat);
        if lon.or(lat).is_none() {
            let columns = 0..self.names.len();
            candidates.extend(columns.filter_map(|column| self.whole_candidate(column, options)));
        }
        candidates.sort_by_key(|(_, plainness)| *plainness);
        let tried = |&(locator, plainness): &(Locator, NameRank)| {
            let read = |row: &Vec<String>| {
                locator.read(|i| Cell::Untyped(cell(row, i))).map(|read| read.0)
            };
            Candidate { locator, plainness, read: self.rows.iter().map(read).collect() }
        };
        self.decide(candidates.iter().take(MOST_CANDIDATES).map(tried).collect(), options)
    }

    fn axes(self, lon: usize, lat: usize) -> Locator {
        let [lon, lat] = [(Axis::Lon, lon), (Axis::Lat, lat)]
            .map(|(axis, degrees)| self.axis_columns(axis, degrees, &mut Vec::new()));
        Locator::Axes { lon, lat }
    }

    /// Wraps a locator with the notes and warnings about how it reads the position.
    fn found(self, locator: Locator, options: &Options) -> PositionColumns {
        let (mut notes, mut warnings) = (Vec::new(), Vec::new());
        match locator {
            Locator::Axes { lon, lat } => {
                self.axis_columns(Axis::Lon, lon.degrees, &mut warnings);
                self.axis_columns(Axis::Lat, lat.degrees, &mut warnings);
            }
            Locator::Whole { column, order, .. } if options.axis_order.is_none() => {
                let is_pair =
                    |cell: &&str| pair::split(cell).is_some() && text::geometry(cell).is_none();
                let name = excerpt(&self.names[column]);
                let said = || format!("`{name}` was read as {order}; --axis-order changes that");
                match self.cells(column).take(12).find(is_pair).map(pair::height) {
                    // Cells with a height are as often "lon, lat, height" as "lat, lon, height", so warn.
                    Some(Some(_)) if names::order(&self.names[column]).is_none() => {
                        warnings.push(said());
                    }
                    Some(_) => notes.push(said()),
                    None => {}
                }
            }
            Locator::Whole { .. } => {}
            Locator::Code { column, code } => {
                let name = excerpt(&self.names[column]);
                notes.push(format!(
                    "`{name}` holds {code}: each row is mapped at the middle of its cell"
                ));
            }
        }
        PositionColumns { locator, repeats: Vec::new(), notes, warnings }
    }

    /// The candidate pairs of axis columns. If the user named `lon` or `lat`, only pairs with that column.
    fn pairs_of_axes(self, lon: Option<usize>, lat: Option<usize>) -> Vec<(Locator, NameRank)> {
        let axis_of =
            |(column, name): (usize, &String)| names::axis(name).filter(|_| !self.is_part(column));
        let named: Vec<_> = self.names.iter().enumerate().map(axis_of).collect();
        let unnamed = AxisName {
            axis: Axis::Lon,
            stem: String::new(),
            is_geographic: true,
            is_reversed: false,
        };
        let along = |axis, stated: Option<usize>| -> Vec<(usize, &AxisName)> {
            let all = named.iter().enumerate().map(|(i, name)| (i, name.as_ref()));
            let fits = |(i, name): (usize, Option<_>)| match stated {
                Some(stated) => (i == stated).then(|| (i, name.unwrap_or(&unnamed))),
                None => Some((i, name.filter(|name: &&AxisName| name.axis == axis)?)),
            };
            all.filter_map(fits).take(MOST_CANDIDATES).collect()
        };
        let (lons, lats) = (along(Axis::Lon, lon), along(Axis::Lat, lat));
        let mut pairs = Vec::new();
        for (lon, a) in lons {
            let partner = lats.iter().filter(|(lat, b)| {
                *lat != lon && a.stem == b.stem && a.is_geographic == b.is_geographic
            });
            let plainness = match (a.stem.is_empty(), a.is_geographic) {
                (true, true) => NameRank::LonLat,
                (true, false) => NameRank::XY,
                (false, true) => NameRank::Qualified,
                (false, false) => NameRank::QualifiedXY,
            };
            let nearest = partner.min_by_key(|(lat, _)| lat.abs_diff(lon));
            pairs.extend(nearest.map(|&(lat, _)| (self.axes(lon, lat), plainness)));
        }
        pairs
    }

    /// The locator for a column that the user has named.
    fn named_whole(self, column: usize, options: &Options) -> Locator {
        let sample = self.sample(column);
        let code = CellCode::ALL
            .into_iter()
            .find(|code| mostly(&sample, |cell| code.middle(cell).is_some()));
        code.map_or_else(|| self.whole(column, options), |code| Locator::Code { column, code })
    }

    fn whole(self, column: usize, options: &Options) -> Locator {
        let pairs: Vec<_> = self.cells(column).filter_map(pair::split).collect();
        let passes_90 = |i: usize| pairs.iter().any(|pair| pair[i].value.abs() > 90.0);
        // GeoJSON, R and KML write x before y.
        let is_x_first =
            self.cells(column).any(|cell| cell.starts_with('[') || cell.starts_with("c("))
                || self.cells(column).all(|cell| pair::height(cell) == Some(0.0));
        let order =
            names::order(&self.names[column]).unwrap_or(match (passes_90(0), passes_90(1)) {
                (false, true) => AxisOrder::LatLon,
                (false, false) if !is_x_first => AxisOrder::LatLon,
                _ => AxisOrder::LonLat,
            });
        let srid_of = |cell| text::geometry(cell)?.ok()?.1;
        let srids: Vec<u32> = self.sample(column).into_iter().filter_map(srid_of).collect();
        let srid = srids
            .iter()
            .copied()
            .max_by_key(|srid| srids.iter().filter(|&other| other == srid).count());
        let swapped = options.axis_order == Some(AxisOrder::LatLon);
        Locator::Whole { column, order: options.axis_order.unwrap_or(order), swapped, srid }
    }

    /// A candidate for a column of whole positions. Its cells must be unmistakable unless its name is a hint.
    fn whole_candidate(self, column: usize, options: &Options) -> Option<(Locator, NameRank)> {
        let name = &self.names[column];
        let is_pair = |cell: &str| {
            let precise = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count() >= 3;
            let is_clear = cell.contains('°')
                || cell.split('.').skip(1).filter(|part| precise(part)).count() >= 2;
            let is_hinted = || {
                names::is_place(name)
                    && (cell.contains(['.', ' ', ';', '[']) || names::order(name).is_some())
            };
            (is_clear || is_hinted()) && pair::split(cell).is_some()
        };
        let is_position =
            |cell: &str| text::geometry(cell).map_or_else(|| is_pair(cell), |read| read.is_ok());
        let sample = self.sample(column);
        let plainness =
            if names::is_geometry(name) { NameRank::Geometry } else { NameRank::Qualified };
        let is_blank_geometry = sample.is_empty() && plainness == NameRank::Geometry;
        if is_blank_geometry || mostly(&sample, is_position) {
            return Some((self.whole(column, options), plainness));
        }
        let mut codes = CellCode::ALL.into_iter().filter(|&code| names::may_hold(name, code));
        let code = codes.find(|code| mostly(&sample, |cell| code.middle(cell).is_some()))?;
        Some((Locator::Code { column, code }, NameRank::Code))
    }

    fn decide(
        self,
        mut candidates: Vec<Candidate>,
        options: &Options,
    ) -> Result<PositionColumns, Fault> {
        let is_projected = options.crs.as_ref().is_some_and(Crs::is_projected);
        candidates.retain(|c| {
            c.points().next().is_some() || c.plainness < NameRank::Qualified || c.is_blank()
        });
        // Plain coordinates that are blank in the first rows may well be filled later.
        if candidates.iter().any(|c| c.plainness <= NameRank::Geometry) {
            candidates.retain(|c| c.plainness != NameRank::Code);
        }
        prefer(&mut candidates, |c| c.points().next().is_some());
        prefer(&mut candidates, |c| options.wants_polygons && c.has_shapes());
        prefer(&mut candidates, |c| c.is_in_degrees() != is_projected);
        // Pairs such as `size_x` and `size_y` count only if there is no other candidate.
        prefer(&mut candidates, |c| c.plainness != NameRank::QualifiedXY);
        prefer(&mut candidates, |c| c.plainness != NameRank::Code);
        prefer(&mut candidates, |c| c.plainness <= NameRank::Geometry || !c.has_shapes());
        let Some((best, others)) = candidates.split_first() else {
            return Err(Fault::NoPosition(words::list(self.names.iter().map(String::as_str))));
        };
        let (same, rivals): (Vec<_>, Vec<_>) =
            others.iter().partition(|other| best.agrees_with(other));
        let is_plainest = best.plainness < NameRank::Qualified
            && rivals.iter().all(|rival| rival.plainness > best.plainness);
        let flags = |candidates: &[&Candidate]| {
            let each = candidates.iter().take(6).map(|c| self.flags(c.locator));
            each.collect::<Vec<_>>().join(", or ")
        };
        if !rivals.is_empty() && !is_plainest {
            return Err(Fault::SeveralPositions(flags(&[&[best], &rivals[..]].concat())));
        }
        let PositionColumns { mut notes, warnings, .. } = self.found(best.locator, options);
        if !rivals.is_empty() {
            let choices = flags(&rivals);
            notes.push(format!("there are other positions too: to map them, use {choices}"));
        }
        let wholes = same.iter().filter(|other| matches!(other.locator, Locator::Whole { .. }));
        let is_bare = |&column: &usize| self.cells(column).all(|cell| extra_text(cell).is_none());
        let repeats: Vec<usize> =
            wholes.flat_map(|other| other.locator.columns()).filter(is_bare).collect();
        if !repeats.is_empty() {
            let names = words::list(repeats.iter().map(|&i| &*self.names[i]));
            notes.push(format!("not kept, as they repeat the position: {names}"));
        }
        Ok(PositionColumns { locator: best.locator, repeats, notes, warnings })
    }

    fn flags(self, locator: Locator) -> String {
        let quoted = |i: usize| match excerpt(&self.names[i]) {
            name if name.contains(' ') => format!("\"{name}\""),
            name => name,
        };
        match locator {
            Locator::Axes { lon, lat } => {
                format!("--lon {} --lat {}", quoted(lon.degrees), quoted(lat.degrees))
            }
            Locator::Whole { column, .. } | Locator::Code { column, .. } => {
                format!("--geometry {}", quoted(column))
            }
        }
    }
}

/// What a cell holds besides its position: an address, or a Feature's properties.
pub fn extra_text(cell: &str) -> Option<&str> {
    #[derive(serde::Deserialize)]
    struct Feature<'a> {
        #[serde(borrow)]
        properties: &'a serde_json::value::RawValue,
    }
    if !cell.starts_with('{') {
        return pair::address(cell).filter(|_| text::geometry(cell).is_none());
    }
    let feature: Feature =
        cell.contains("\"properties\"").then(|| serde_json::from_str(cell).ok())??;
    Some(feature.properties.get()).filter(|json| json.contains(':'))
}

/// Whether at least half of a column's sample passes a test.
fn mostly(sample: &[&str], test: impl Fn(&str) -> bool) -> bool {
    !sample.is_empty() && sample.iter().filter(|cell| test(cell)).count() * 2 >= sample.len()
}

/// Keeps only the candidates that are `wanted`, if any is.
fn prefer(candidates: &mut Vec<Candidate>, wanted: impl Fn(&Candidate) -> bool) {
    if candidates.iter().any(&wanted) {
        candidates.retain(wanted);
    }
}

impl Candidate {
    fn points(&self) -> impl Iterator<Item = LonLat> {
        self.read.iter().flatten().map(|location| location.points()[0])
    }

    fn is_blank(&self) -> bool {
        self.read.iter().all(|read| *read == Err(Reason::MissingPosition))
    }

    fn is_in_degrees(&self) -> bool {
        self.points().filter(|at| at.lon.abs().max(at.lat.abs()) <= 360.0).count() * 2
            > self.points().count()
    }

    fn has_shapes(&self) -> bool {
        self.read.iter().flatten().any(|location| matches!(location, Location::Within(_)))
    }

    fn agrees_with(&self, other: &Self) -> bool {
        let rows = self.read.iter().zip(&other.read);
        let both = rows.filter_map(|(a, b)| a.as_ref().ok().zip(b.as_ref().ok()));
        let near = |(a, b): (&Location, &Location)| match (a.points(), b.points()) {
            ([a], [b]) => (a.lon - b.lon).abs().max((a.lat - b.lat).abs()) <= AGREEMENT,
            (a, b) => a == b,
        };
        let verdicts: Vec<bool> = both.map(near).collect();
        !verdicts.is_empty()
            && verdicts.iter().filter(|&&near| near).count() * 50 >= verdicts.len() * 49
    }
}
