//! What the explorer's page is told about its map, beyond the catalog's entry.

use std::sync::Arc;

use serde_json::{Map as Object, Value, json};

use super::catalog;
use crate::advice::{MapType, Tone};
use crate::facets::{Facet, Scale};
use crate::server::State;
use crate::server::catalog::{Content, Map};
use crate::store::Manifest;
use crate::style::{Choices, Ramp, palette};
use crate::table::Column;
use crate::view::{MOST_HELD, MOST_SORTED};
use crate::words;

/// The JSON embedded in the explorer's page. URLs are relative to the page, which is two folders down.
/// `maps` are all that the request may see.
pub fn data(state: &State, map: &Map, content: &Content, maps: &[Arc<Map>]) -> Value {
    let (store, (centre, zoom)) = match content {
        Content::Store(store) => (Some(&**store), store.manifest.camera()),
        Content::Foreign(tileset) => (None, tileset.description.centre),
    };
    let manifest = store.map(|store| &store.manifest);
    let mut data = catalog::entry(map, "../..");
    data["camera"] = json!({ "center": centre.rounded(), "zoom": zoom });
    let is_basemap = |other: &&Arc<Map>| other.summary.store.is_none() && other.name != map.name;
    let basemaps = maps.iter().filter(is_basemap);
    data["tilesets"] = basemaps.clone().map(|other| catalog::entry(other, "../..")).collect();
    let streets = basemaps.filter(|other| other.summary.is_streets && store.is_some());
    data["streets"] = streets.map(|other| &*other.name).collect();
    data["basemap"] = json!(state.maps.basemap.as_ref().filter(|_| store.is_some()));
    data["has_public_url"] = json!(state.public_url.is_some());
    let ramp = |ramp: Ramp| json!({ "ramp": ramp.to_string(), "stops": ramp.classes(7).collect::<Vec<_>>() });
    data["ramps"] = Ramp::all().map(ramp).collect();
    data["diverging_ramps"] = Ramp::all_diverging().map(|ramp| ramp.to_string()).collect();
    data["title"] = json!(words::title(&map.summary.about.name));
    data["look"] = manifest.map_or(json!({}), |manifest| json!(manifest.look));
    let of_areas = manifest.and_then(Manifest::areas).map(|plan| plan.columns).unwrap_or_default();
    let numeric = of_areas.iter().filter(|column| column.kind.is_numeric());
    data["area_numbers"] = numeric.map(|column| &*column.name).collect();

    let tone = |tone: Tone| {
        let (ground, palette) = (tone.ground(), palette::of(tone));
        let about = json!({
            "land": ground.land,
            "border": ground.border,
            "text": ground.text,
            "categories": palette.categories,
            "other": palette.other,
            "colours": manifest.map_or(json!([]), |manifest| Choices::of(manifest).colours_json(tone)),
            "online": state.online_basemap.style(tone),
        });
        (tone.name().to_owned(), about)
    };
    data["tones"] = Value::Object(Tone::ALL.into_iter().map(tone).collect::<Object<_, _>>());
    data["advice"] = manifest.map_or(Value::Null, |manifest| Choices::of(manifest).to_json());
    data["fields"] = manifest.map_or(json!([]), fields);
    data["time_parts"] = manifest.map_or(json!([]), time_parts);
    data["aggregates"] = json!(manifest.map_or(&[][..], |manifest| &manifest.aggregates));
    data["categories"] = json!(manifest.map_or(&[][..], |manifest| &manifest.categories));
    let complete = manifest
        .and_then(|manifest| manifest.zooms.iter().find(|zoom| zoom.points == manifest.points));
    data["complete_zoom"] = json!(complete.map_or(0, |summary| summary.zoom.get()));
    data["has_filters"] = json!(state.filters.are_on && store.is_some());
    data["has_downloads"] = json!(state.has_downloads && store.is_some());
    data["keeps_selection"] = json!(state.selection.is_some());
    data["most_sorted"] = json!(MOST_SORTED);
    data["has_areas"] = json!(manifest.is_some_and(|manifest| manifest.areas().is_some()));
    data["hexagon"] =
        json!(manifest.map(|own| own.advised_width(MapType::Hexbin).unwrap_or(own.hexagon())));
    data["most_for_sharp_heatmap"] = json!(Manifest::MOST_DRAWN_UNASKED);
    data["area_label"] = json!(manifest.and_then(|manifest| manifest.areas()?.label));
    data["most_for_shapes"] = json!(MOST_HELD);
    data["separator"] = json!(manifest.and_then(|manifest| manifest.plan.separator()));
    data
}

/// Describes each column that the tiles carry.
fn fields(manifest: &Manifest) -> Value {
    let field = |(number, column): (usize, &Column)| {
        let field = json!({ "name": column.name, "number": number, "type": column.kind, "unit": column.unit, "range": column.range, "times": column.times.map(|times| times.range), "time_zone": column.times.map(|times| times.format.zone) });
        let own =
            manifest.facets.iter().filter(|facet| facet.column == number && facet.part.is_none());
        own.fold(field, with_scale)
    };
    manifest.columns.iter().enumerate().filter(|(_, column)| !column.rare).map(field).collect()
}

/// The months, weekdays and hours that a rule can name.
fn time_parts(manifest: &Manifest) -> Value {
    let parts = manifest.facets.iter().filter(|facet| facet.part.is_some());
    let part = |facet: &Facet| {
        let column = &manifest.columns[facet.column].name;
        with_scale(json!({ "name": facet.name(&manifest.columns), "column": column }), facet)
    };
    parts.map(part).collect()
}

/// Adds a facet's scale to `field`: its names, or else the starts of its levels and the ends of its bins.
fn with_scale(mut field: Value, facet: &Facet) -> Value {
    match &facet.scale {
        Scale::Names(names) => field["names"] = json!(names),
        Scale::Ranges(ranges) => {
            field["levels"] = ranges.iter().map(|range| range.min).collect();
            let bins = ranges.chunk_by(|a, b| a.bin == b.bin);
            field["bins"] = bins.map(|bin| json!([bin[0].min, bin[bin.len() - 1].max])).collect();
        }
    }
    field
}
