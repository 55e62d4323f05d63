//! Recognises position columns by their names.

use crate::input::position::{Axis, AxisOrder, CellCode};
use crate::input::word_list::has;
use crate::words::of_name;

/// Each list has its longer words first, so that a word is not matched as a shorter word plus a suffix.
const LON: &str = "dlugoscgeograficzna długośćgeograficzna laengengrad längengrad lengtegraad \
    longitudine longtitude longitude longitud longditude dlugosc długość laenge länge lengte boylam \
    долгота довгота 経度 经度 經度 경도 देशांतर خطالطول bujur kinhđộ pituusaste lengdegrad long lng lon";
const LAT: &str = "szerokoscgeograficzna szerokośćgeograficzna breitengrad breedtegraad \
    latitudine lattitude latitude latitud szerokosc szerokość breite breedte enlem \
    широта 緯度 纬度 위도 अक्षांश خطالعرض lintang vĩđộ leveysaste breddegrad lat";
const EASTING: &str = "rechtswert ostwert easting east x";
const NORTHING: &str = "hochwert nordwert northing north y";

/// Words that say nothing about which position a column holds.
const NOISE: &str = "wgs wgs84 84 epsg epsg4326 4326 deg degree degrees decimal dec dd gps geo \
    geographic geografische geographische coord coords coordinate coordinates coordonnee coordonnée \
    koordinate coordenada in grad n e s w x y north east south west";

const GEOMETRY: &str = "geometry geom thegeom wkt wkb wkbgeometry geojson shape geoshape geog \
    geography geometrie géométrie geometria geometría";
const PLACE: &str = "coord koord location position geo gps point latl lonlat lnglat longlat \
    centroid center centre standort ubicaci localisation 位置 座標 坐标 координаты";

/// The meaning of a column name that denotes one axis of a position.
#[derive(Debug, PartialEq, Eq)]
pub struct AxisName {
    pub axis: Axis,
    /// The name without its axis word, such as `pickup`. Both axes of a position have the same stem.
    pub stem: String,
    /// Whether the name says longitude or latitude, rather than x or y.
    pub is_geographic: bool,
    /// Whether the axis counts to the west or south, as in `Longitude (W)`.
    pub is_reversed: bool,
}

pub fn axis(name: &str) -> Option<AxisName> {
    axis_of_words(&of_name(name))
}

pub fn axis_of_words(words: &[String]) -> Option<AxisName> {
    let lists = [
        (LON, Axis::Lon, true),
        (LAT, Axis::Lat, true),
        (EASTING, Axis::Lon, false),
        (NORTHING, Axis::Lat, false),
    ];
    let stem_of = |words: &mut dyn Iterator<Item = &str>| {
        words.filter(|word| !has(NOISE, word)).collect::<String>()
    };
    let is_reversed = words.len() > 1 && words.iter().any(|word| has("w west s south", word));
    let named = |(axis, is_geographic), stem| AxisName {
        axis,
        stem,
        is_geographic,
        is_reversed: is_reversed && is_geographic,
    };
    let as_word = lists.iter().find_map(|&(list, axis, is_geographic)| {
        let place = words.iter().rposition(|word| has(list, word))?;
        let mut others =
            words.iter().enumerate().filter(|(i, _)| *i != place).map(|(_, word)| &**word);
        Some(named((axis, is_geographic), stem_of(&mut others)))
    });
    // The axis word may be joined to other words, as in `INTPTLAT` or `xcoord`.
    let joined = words.concat();
    as_word.or_else(|| {
        lists.iter().find_map(|&(list, axis, is_geographic)| {
            let rest = |word| joined.strip_suffix(word).or_else(|| joined.strip_prefix(word));
            let stem = stem_of(&mut std::iter::once(list.split_whitespace().find_map(rest)?));
            (is_geographic || stem.is_empty()).then(|| named((axis, is_geographic), stem))
        })
    })
}

pub fn is_axis_word(word: &str) -> bool {
    has(LON, word) || has(LAT, word)
}

/// Whether this is a usual name for a table's own geometry.
pub fn is_geometry(name: &str) -> bool {
    has(GEOMETRY, &of_name(name).concat())
}

/// Whether the name suggests a position.
pub fn is_place(name: &str) -> bool {
    let joined = of_name(name).concat();
    PLACE.split_whitespace().any(|part| joined.contains(part)) || order(name).is_some()
}

/// Whether a column may hold this kind of code. A kind that other identifiers resemble needs a telling name.
pub fn may_hold(name: &str, code: CellCode) -> bool {
    let words = of_name(name);
    let has_part = |parts: &str| parts.split(' ').any(|part| words.concat().contains(part));
    let has_word =
        |list| words.iter().any(|word| has(list, word.trim_end_matches(char::is_numeric)));
    match code {
        CellCode::H3 | CellCode::PlusCode | CellCode::Mgrs => true,
        CellCode::Geohash => has_part("geohash ghash") || has_word("gh"),
        CellCode::BritishGrid => {
            has_part("grid osgb osref") || has_word("ngr bng osgr gr") || is_place(name)
        }
    }
}

/// The order that a name such as `lat, lon` gives.
pub fn order(name: &str) -> Option<AxisOrder> {
    let joined = of_name(name).concat();
    let first = |list: &str| list.split_whitespace().filter_map(|word| joined.find(word)).min();
    match first(LON).zip(first(LAT)) {
        Some((lon, lat)) => Some(if lon < lat { AxisOrder::LonLat } else { AxisOrder::LatLon }),
        None if joined.contains("geopoint") => Some(AxisOrder::LatLon),
        None => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_two_axes_of_a_position_share_a_stem() {
        for (lon, lat, stem) in [
            ("LAENGE", "BREITE", ""),
            ("decimalLongitude", "decimalLatitude", ""),
            ("Longitude (°E)", "Latitude (°N)", ""),
            ("Xlong", "Ylat", ""),
            ("x_wgs84", "y_wgs84", ""),
            ("xcoord", "ycoord", ""),
            ("Długość geograficzna", "Szerokość geograficzna", "geograficzna"),
            ("経度", "緯度", ""),
            ("pickup_lng", "pickup_latitude", "pickup"),
            ("INTPTLON", "INTPTLAT", "intpt"),
            ("location.lng", "location.lat", "location"),
        ] {
            let [lon, lat] = [lon, lat].map(|name| axis(name).unwrap());
            assert_eq!(
                (lon.axis, &*lon.stem, lat.axis, &*lat.stem),
                (Axis::Lon, stem, Axis::Lat, stem)
            );
        }
        assert_eq!(["tax", "year", "city"].map(axis), [None, None, None]);
    }
}
