//! What a page says of its map: to its script, to its reader, and to sites that preview a link.

use serde_json::{Map, Value, json};

use super::basemap;
use super::details::Details;
use super::output::Part;
use super::typed_map::TypedMap;
use crate::advice::MapType;
use crate::fonts::Fonts;
use crate::grid::Bounds;
use crate::picture::{self, Format, Size, Subject};
use crate::store::Fault;
use crate::style::{Builtin, Resolved, Streets};
use crate::words;

/// The `rounded` bounds of the first view, and of all that the page draws.
pub fn bounds(map: &Resolved) -> [Bounds; 2] {
    let view = basemap::rounded(map.options.bounds.unwrap_or(map.manifest.view));
    [view, view.union(basemap::rounded(map.manifest.bounds))]
}

/// As much of what the explorer is told as its legend and its cards need. `files` are those of a folder.
pub fn data(
    maps: &[TypedMap],
    details: &Details,
    points: u64,
    files: Option<&[Part]>,
) -> Result<Value, Fault> {
    let Resolved { manifest, options, .. } = &maps[0].map;
    let shown = details.columns.iter().map(|&number| &manifest.columns[number]);
    let role = |name: &Option<String>| {
        name.clone().filter(|name| shown.clone().any(|column| column.name == *name))
    };
    let fields: Value = shown
        .clone()
        .map(|column| json!({ "name": column.name, "type": column.kind, "unit": column.unit }))
        .collect();
    let (roles, ground) = (&manifest.roles, options.tone.ground());
    let [view, all] = bounds(&maps[0].map);
    let scatter = maps.iter().find(|each| each.map_type() == MapType::Scatter);
    let complete_zoom = scatter.map(|each| each.rows.view().complete_zoom()).transpose()?;
    let file = |part: &Part| (part.name.clone(), json!(part.file));
    Ok(json!({
        "points": points,
        "fields": fields,
        "roles": { "label": role(&roles.label), "category": role(&roles.category), "time": role(&roles.time) },
        "aggregates": [],
        "area_label": manifest.areas().and_then(|plan| plan.label),
        "complete_zoom": complete_zoom,
        "tones": { options.tone.name(): { "land": ground.land, "text": ground.text } },
        "view": view,
        "range": basemap::range(all),
        "styles": maps.iter().map(|each| &each.style).collect::<Vec<_>>(),
        "files": files.map(|parts| parts.iter().map(file).collect::<Map<_, _>>()),
    }))
}

/// A sentence or two for links to the page.
pub fn summary(map: &Resolved, points: u64) -> String {
    let mut own = format!("A map of {}", words::count(points, "point"));
    if map.colouring.heading != "Points" {
        own = format!("{own}: {}", map.colouring.heading);
    }
    let sentences =
        map.subtitle.iter().chain([&own]).map(|line| format!("{}.", line.trim_end_matches('.')));
    sentences.collect::<Vec<_>>().join(" ")
}

pub fn credit(map: &Resolved, streets: Option<Streets>) -> String {
    let of_streets =
        streets.and_then(|streets| streets.tileset.description.about.attribution.as_deref());
    let of_plain = Builtin::ALL.map(|builtin| builtin.credit).join(", ");
    let of_basemap = format!(
        "Basemap: {}",
        of_streets.map_or(of_plain.clone(), |own| format!("{own}, {of_plain}"))
    );
    let parts: Vec<_> = map.about.attribution.iter().cloned().chain([of_basemap]).collect();
    parts.join(" · ")
}

pub fn preview(
    first: &TypedMap,
    streets: Option<Streets>,
    size: [f64; 2],
    fonts: &Fonts,
) -> Result<Vec<u8>, picture::Error> {
    let request = picture::Request {
        format: Format::Jpeg,
        size: Size(size),
        scale: 1.0,
        is_bare: false,
        is_colourless: false,
    };
    let subject =
        Subject::new(&first.rows.view(), first.map.options.clone(), &request)?.over(streets);
    Ok(picture::draw(&subject, fonts, &request)?.bytes)
}
