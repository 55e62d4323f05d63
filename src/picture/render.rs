//! Draws a store, or its rows that match a filter, with no server.

use super::camera::Camera;
use super::compose::{self, Picture, Subject};
use super::request::{Error, Request};
use crate::filter::Conjunction;
use crate::filtered::{Engine, Filtered, Fitting, Matches};
use crate::fonts::Fonts;
use crate::store::{Manifest, Store, View};
use crate::style::Options;

pub fn render(
    store: &Store,
    options: Options,
    fonts: &Fonts,
    request: &Request,
) -> Result<Picture, Error> {
    let draw = |view: &dyn View, manifest: &Manifest| {
        compose::draw(Subject { view, manifest, options, fonts, is_abandoned: &|| false }, request)
    };
    let Some(text) = &request.filter else { return draw(store, &store.manifest.at(options.grain)) };
    let refused = |why: String| Error::Refused("filter", why);
    let matches = Matches::new(store, &Conjunction::new([text.as_str()])).map_err(refused)?;
    let engine = Engine::new(0, || ())
        .map_err(|cause| refused(format!("cannot start its threads: {cause}")))?;
    let view = Filtered::new(store, (&matches, None), &engine, &|| false);
    if view.count()? == 0 {
        return Err(refused(
            "it matches no point, so there is nothing to draw. Widen it".to_owned(),
        ));
    }
    let zoom = Camera::of(request, &store.manifest).tile_zoom(&store.manifest, options.map_type);
    draw(
        &view,
        &view.manifest(&Fitting {
            types: vec![options.map_type],
            zooms: zoom..=zoom,
            grain: options.grain,
        })?,
    )
}
