//! The reasons why a page may not show what its author meant.

use super::request::Request;
use super::typed_map::TypedMap;
use crate::store::Fault;
use crate::style::{By, palette};

pub fn of(request: &Request, first: &TypedMap) -> Result<Vec<String>, Fault> {
    let (options, manifest) = (&first.map.options, &first.map.manifest);
    let mut all = Vec::new();
    if let Some(bounds) = options.bounds
        && first.rows.view().count_in(bounds)? == 0
    {
        all.push(
            "no point is in --bbox, so the page opens empty. Its order is west,south,east,north"
                .to_owned(),
        );
    }
    let view_zoom = first.map.camera().1 as u8;
    if let Some(top) = request.max_zoom.filter(|top| top.get() < view_zoom) {
        all.push(format!(
            "the first view needs zoom {view_zoom}, so with --max-zoom {top} the page opens far out"
        ));
    }
    if let Some((streets, path)) = request.basemap
        && !streets.tileset.description.bounds.meets(manifest.bounds)
    {
        all.push(format!(
            "{} covers none of the points, so no streets lie under them",
            path.display()
        ));
    }
    let colours = palette::of(options.tone).categories.len();
    let mut coloured = manifest.categories_in_palette().filter(|&(_, index)| index < colours);
    if matches!(options.by, By::Category)
        && options.map_type.shows_points()
        && options.colours.0.is_empty()
        && coloured.all(|(category, _)| category.count == 0)
    {
        all.push("only the whole map's commonest categories have colours, so every match is grey. --colours gives others theirs".to_owned());
    }
    Ok(all)
}
