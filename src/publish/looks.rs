//! The look of each type that a page offers.

use super::request::Request;
use crate::advice::MapType;
use crate::store::Manifest;
use crate::style::{Client, Look, Options};

/// The first is the type that the page opens on, which shows the whole look. The others show what they can of it.
pub fn choose(
    Request { look, types, .. }: &Request,
    manifest: &Manifest,
) -> Result<Vec<Options>, String> {
    let as_type = |look: &Look, kind: MapType| {
        Options::to_draw(&look.clone().with("type", kind.name()), manifest)
    };
    let first = match types.first() {
        Some(&first) if !look.has("type") => as_type(look, first)
            .or_else(|why| types.iter().find_map(|&kind| as_type(look, kind).ok()).ok_or(why))?,
        _ => Options::to_draw(look, manifest)?,
    };
    let mut all = vec![first];
    for &kind in *types {
        as_type(&Look::default(), kind)?;
        let options = all[0].as_type(kind, manifest, Client::Web);
        if all.iter().all(|known| known.map_type != options.map_type) {
            all.push(options);
        }
    }
    Ok(all)
}
