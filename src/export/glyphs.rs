//! The glyphs of an exported folder. Mapbox GL fails every tile that needs a missing glyph range.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::encode::mvt;
use crate::fonts::{self, Fonts};
use crate::grid::TileId;
use crate::layers::{areas, shapes};
use crate::store::Fault;
use crate::table::Value;

/// Pages that are always exported: the built-in font's letters and signs, which an edited style may need.
const USUAL_PAGES: [u16; 9] = [0, 1, 2, 3, 4, 0x1e, 0x1f, 0x20, 0x21];
const ARABIC_PAGE: u16 = 6;
/// Clients ask for the joined forms of Arabic letters in place of the letters.
const ARABIC_FORMS: [u16; 4] = [0xfb, 0xfc, 0xfd, 0xfe];

/// The pages of 256 code points that labels use.
pub struct Pages(BTreeSet<u16>);

impl Pages {
    pub fn new() -> Self {
        Self(USUAL_PAGES.into())
    }

    pub fn add_labels(&mut self, tile: TileId, bytes: &[u8]) -> Result<(), Fault> {
        let labels = mvt::subset(bytes, |name| {
            [shapes::LABEL_LAYER, shapes::NAME_LAYER, areas::LABEL_LAYER].contains(&name)
        });
        let layers =
            labels.as_deref().and_then(mvt::layers).ok_or_else(|| Fault::damaged_tile(tile))?;
        for (_, value) in
            layers.iter().flat_map(|layer| &layer.features).flat_map(|label| &label.tags)
        {
            if let Value::Text(text) = value
                && !text.is_ascii()
            {
                // Mapbox GL 1 asks for each half of a surrogate pair.
                let codes = text.chars().map(u32::from).chain(text.encode_utf16().map(u32::from));
                self.0.extend(codes.map(|code| (code >> 8) as u16));
            }
        }
        Ok(())
    }

    pub fn write(
        mut self,
        fonts: &Fonts,
        put: impl Fn(&str, &[u8]) -> Result<(), Fault> + Sync,
    ) -> Result<(), Fault> {
        if self.0.contains(&ARABIC_PAGE) {
            self.0.extend(ARABIC_FORMS);
        }
        put(fonts::EMBEDDED_PATH.trim_start_matches('/'), fonts::EMBEDDED)?;
        let stacks = fonts::WEIGHTS.iter().map(|(name, _)| name);
        let ranges: Vec<_> =
            stacks.flat_map(|name| self.0.iter().map(move |&page| (name, page))).collect();
        ranges.into_par_iter().try_for_each(|(name, page)| {
            let first = u32::from(page) * 256;
            let glyphs = fonts.glyphs(fonts.choose(name), page);
            put(&format!("fonts/{name}/{first}-{}.pbf", first + 255), &glyphs)
        })
    }
}
