//! Parses the spatial predicates, and the geometries in them.

use geo::{Coord, LineString};

use super::condition::Condition;
use super::cursor::Cursor;
use super::error::Error;
use super::lexer::Token;
use super::region::{Outline, Region};
use crate::grid::LonLat;

/// An edge that spans more degrees than this goes the short way, across 180°, as an area's does.
const LONGEST_EDGE: f64 = 270.0;

const POSITION: &str = "`geometry`, the name of a row's position,";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Predicate {
    Intersects,
    Disjoint,
    Within,
    WithinDistance,
}

/// Reads a spatial predicate, if one is next.
pub fn predicate(cursor: &mut Cursor) -> Option<Result<Condition, Error>> {
    let predicate = match &*cursor.function()? {
        "S_INTERSECTS" => Predicate::Intersects,
        "S_DISJOINT" => Predicate::Disjoint,
        "S_WITHIN" => Predicate::Within,
        "S_DWITHIN" => Predicate::WithinDistance,
        _ => return None,
    };
    cursor.next += 1;
    Some(cursor.arguments(predicate))
}

impl Cursor<'_> {
    /// Reads the arguments and their brackets.
    fn arguments(&mut self, predicate: Predicate) -> Result<Condition, Error> {
        self.require("(")?;
        let is_first = self.takes_geometry();
        if is_first {
            self.require(",")?;
        } else if predicate == Predicate::Within || self.function().is_none() {
            return Err(self.expected(POSITION));
        }
        let start = self.next;
        let polygons = self.literal()?;
        if !(is_first || (self.symbol(",") && self.takes_geometry())) {
            return Err(self.expected(POSITION));
        }
        let outline = if predicate == Predicate::WithinDistance {
            self.circle(start, &polygons)?
        } else {
            Outline::Polygons { polygons, has_border: predicate != Predicate::Within }
        };
        self.require(")")?;
        Ok(Condition::Place {
            region: Region::new(outline),
            is_inside: predicate != Predicate::Disjoint,
        })
    }

    fn circle(&mut self, start: usize, polygons: &[Vec<LineString>]) -> Result<Outline, Error> {
        if !matches!(self.tokens[start].1, Token::Word(word) if word.eq_ignore_ascii_case("point"))
        {
            return Err(self.error(start, "S_DWITHIN takes a POINT(lon lat), and then metres"));
        }
        self.require(",")?;
        let Coord { x: lon, y: lat } = polygons[0][0][0];
        match self.number()? {
            metres @ 0.0.. => Ok(Outline::Circle { centre: LonLat { lon, lat }, metres }),
            _ => Err(self.error(self.next - 1, "a distance is in metres, and not negative")),
        }
    }

    /// The next word in capitals, if a bracket follows it.
    fn function(&self) -> Option<String> {
        match self.tokens[self.next..] {
            [(_, Token::Word(name)), (_, Token::Symbol("(")), ..] => {
                Some(name.to_ascii_uppercase())
            }
            _ => None,
        }
    }

    /// A geometry as polygons. A point is one with no area.
    fn literal(&mut self) -> Result<Vec<Vec<LineString>>, Error> {
        let word = if let Token::Word(word) = self.tokens[self.next].1 { word } else { "" };
        let kind = word.to_ascii_uppercase();
        if !["BBOX", "POINT", "POLYGON", "MULTIPOLYGON"].contains(&&*kind) {
            return Err(self.expected("BBOX, POINT, POLYGON or MULTIPOLYGON"));
        }
        self.next += 1;
        self.keyword("z");
        Ok(match &*kind {
            "BBOX" => vec![vec![self.bbox()?]],
            "POINT" => {
                self.require("(")?;
                let at = self.vertex()?;
                self.require(")")?;
                vec![vec![LineString(vec![at; 2])]]
            }
            "POLYGON" => vec![self.list(Self::ring)?],
            _ => self.list(|own| own.list(Self::ring))?,
        })
    }

    fn bbox(&mut self) -> Result<LineString, Error> {
        let start = self.next;
        let ([west, south, east, north] | [west, south, _, east, north, _]) =
            self.list(Self::number)?[..]
        else {
            return Err(self.error(start, "a BBOX is west, south, east and north"));
        };
        let [min, mut max] = [self.checked(start, west, south)?, self.checked(start, east, north)?];
        if south > north {
            return Err(self.error(
                start,
                "a BBOX is west, south, east and north, but this south is the greater",
            ));
        }
        max.x += if west > east { 360.0 } else { 0.0 };
        Ok(geo::Rect::new(min, max).to_polygon().into_inner().0)
    }

    fn ring(&mut self) -> Result<LineString, Error> {
        let start = self.next;
        let given = self.list(Self::vertex)?;
        if given.len() < 4 || given.first() != given.last() {
            return Err(
                self.error(start, "a ring has four or more positions, and ends with its first")
            );
        }
        let (mut ring, mut turns) = (vec![given[0]], 0);
        for edge in given.windows(2) {
            // An edge from -180° to 180° is a side of the whole world.
            let span = edge[1].x - edge[0].x;
            if span.abs() > LONGEST_EDGE && span.abs() < 360.0 {
                turns -= span.signum() as i32;
            }
            ring.push(Coord { x: edge[1].x + 360.0 * f64::from(turns), ..edge[1] });
        }
        if turns != 0 {
            let cause = "this ring goes round the world, since an edge of over 270° goes the short way. Add a position in the middle of such an edge";
            return Err(self.error(start, cause));
        }
        Ok(LineString(ring))
    }

    /// A longitude and a latitude. A height is passed over.
    fn vertex(&mut self) -> Result<Coord, Error> {
        let (start, lon, lat) = (self.next, self.number()?, self.number()?);
        self.next += usize::from(matches!(self.tokens[self.next].1, Token::Number(_)));
        self.checked(start, lon, lat)
    }

    fn checked(&self, token: usize, x: f64, y: f64) -> Result<Coord, Error> {
        if x.abs() > 540.0 || y.abs() > 90.0 {
            return Err(
                self.error(token, "a position is its longitude and then its latitude, in degrees")
            );
        }
        Ok(Coord { x, y })
    }

    /// One or more items in brackets, with commas between them.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        self.require("(")?;
        let mut items = vec![item(self)?];
        while self.symbol(",") {
            items.push(item(self)?);
        }
        self.require(")").map(|()| items)
    }

    fn number(&mut self) -> Result<f64, Error> {
        let Token::Number(number) = self.tokens[self.next].1 else {
            return Err(self.expected("a number"));
        };
        self.next += 1;
        Ok(number)
    }

    fn takes_geometry(&mut self) -> bool {
        let is_next = match &self.tokens[self.next].1 {
            Token::Word(name) => name.eq_ignore_ascii_case("geometry"),
            Token::Name(name) => name == "geometry",
            _ => false,
        };
        self.next += usize::from(is_next);
        is_next
    }
}
