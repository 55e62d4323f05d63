//! A map's areas as features. A filter here tests the areas' own properties, and not their points'.

use std::cell::Cell;
use std::collections::VecDeque;

use geo::{LineString, Polygon};
use serde_json::{Map, Value, json};

use super::collection::Collection;
use super::page::Page;
use crate::export::rows::PIECE_BYTES;
use crate::export::tables::AreaTable;
use crate::filter::{Conjunction, Region};
use crate::server::problem::Problem;
use crate::server::routes::handler::lacks;
use crate::server::stream::Piecewise;
use crate::store::Fault;
use crate::table::Row;
use crate::view::View;

/// The part of a page that is still to be written.
pub struct Areas {
    /// The text before the first feature, until it is in a piece.
    opening: String,
    places: VecDeque<usize>,
}

pub fn page(view: &View, collection: &Collection, page: &Page) -> Result<Areas, Problem> {
    let table = AreaTable::new(view)?.ok_or_else(|| lacks("areas"))?;
    let in_box = page.bbox.map(|[west, south, east, north]| {
        let [west, east] = [west, east].map(|lon| lon.clamp(-360.0, 360.0));
        let [south, north] = [south, north].map(|lat| lat.clamp(-90.0, 90.0));
        format!("S_INTERSECTS(geometry, BBOX({west}, {south}, {east}, {north}))")
    });
    let filter = page.filter.and(&Conjunction::new(in_box.as_deref()));
    let condition = filter.parse(&table.columns.iter().collect::<Vec<_>>());
    let condition = condition.map_err(|why| Problem::invalid("filter", why))?;
    let is_unsupported = Cell::new(false);
    let matches = |&place: &usize| {
        let meets = |region: &Region| {
            table.polygons(place).any(|rings| {
                let mut rings = rings.into_iter().map(LineString::from);
                let outer = rings.next().unwrap_or_else(LineString::empty);
                let verdict = region.intersects(&Polygon::new(outer, rings.collect()));
                is_unsupported.set(is_unsupported.get() || verdict.is_none());
                verdict == Some(true)
            })
        };
        let row = table.row(place);
        condition
            .holds(&meets, &mut |operand, test| test.passes(operand, Row(&row).get(operand.column)))
    };
    let all: Vec<_> =
        (0..table.ids().len()).filter(|place| filter.is_empty() || matches(place)).collect();
    if is_unsupported.get() {
        return Err(Problem::invalid(
            "filter",
            "an area's place is tested with S_INTERSECTS or S_DISJOINT",
        ));
    }
    let mut later =
        all.iter().copied().filter(|&place| place as u64 >= page.cursor).skip(page.offset as usize);
    let places: VecDeque<_> = later.by_ref().take(page.limit as usize).collect();
    let next = later.next().map(|place| place as u64);
    let mut members = Map::from_iter([("type".to_owned(), json!("FeatureCollection"))]);
    members.extend(page.members(collection, all.len() as u64, places.len() as u64, next));
    let mut opening = Value::from(members).to_string();
    opening.pop();
    Ok(Areas { opening: opening + r#","features":["#, places })
}

pub fn one(view: &View, id: u64) -> Result<Option<Value>, Problem> {
    let table = AreaTable::new(view)?.ok_or_else(|| lacks("areas"))?;
    let place = table.ids().position(|own| own == id);
    Ok(place.map(|place| feature(&table, place)))
}

/// Every area is a `MultiPolygon` with every property, since a GIS gives a layer one type and one set of fields.
fn feature(table: &AreaTable, place: usize) -> Value {
    let names = table.names();
    let mut feature = table.record(place).to_geojson(&names);
    if feature["geometry"]["type"] == "Polygon" {
        let rings = feature["geometry"]["coordinates"].take();
        feature["geometry"] = json!({ "type": "MultiPolygon", "coordinates": [rings] });
    }
    let property = |name: String| (name.clone(), feature["properties"][name].take());
    feature["properties"] = names.into_iter().map(property).collect::<Map<_, _>>().into();
    feature
}

impl Piecewise for Areas {
    fn next_piece(&mut self, view: &View) -> Result<Vec<u8>, Fault> {
        let table = AreaTable::new(view)?.ok_or_else(|| Fault::damaged("the areas"))?;
        let mut text = std::mem::take(&mut self.opening);
        while text.len() < PIECE_BYTES
            && let Some(place) = self.places.pop_front()
        {
            text += &feature(&table, place).to_string();
            text.extend((!self.has_ended()).then_some(','));
        }
        text += if self.has_ended() { "]}" } else { "" };
        Ok(text.into())
    }

    fn has_ended(&self) -> bool {
        self.places.is_empty()
    }
}
