//! Draws a store, or its rows that match a filter, with no server.

use super::camera::Camera;
use super::compose::{self, Picture, Subject};
use super::request::{Error, Request};
use crate::filter::Conjunction;
use crate::fonts::Fonts;
use crate::store::{Fault, Manifest, Store};
use crate::style::Options;
use crate::view::{Engine, Filtered, Fitting, Matches, View};

pub fn render(
    store: &Store,
    options: Options,
    fonts: &Fonts,
    request: &Request,
) -> Result<Picture, Error> {
    let whole = View::whole(store);
    let Some(text) = &request.filter else {
        let manifest = &store.manifest.at(options.granularity);
        return compose::draw(Subject { view: &whole, manifest, options, fonts }, request);
    };
    let refused = |why: String| Error::Refused("filter", why);
    let matches = Matches::new(store, &Conjunction::new([text.as_str()])).map_err(refused)?;
    let engine =
        Engine::alone().map_err(|cause| refused(format!("cannot start its threads: {cause}")))?;
    let view = whole.filter(&matches, None, &engine);
    if view.count()? == 0 {
        let why = "it matches no point, so there is nothing to draw. Widen it";
        return Err(refused(why.to_owned()));
    }
    let manifest = &manifest_of_matches(&view, options, request)?;
    compose::draw(Subject { view: &view, manifest, options, fonts }, request)
}

/// The manifest for a picture of a filter's matches, with scales fitted only at the zoom that is drawn.
pub fn manifest_of_matches(
    view: &Filtered,
    options: Options,
    request: &Request,
) -> Result<Manifest, Fault> {
    view.standalone_manifest(|framed| {
        let zoom = Camera::of(request, framed).tile_zoom(framed, options.map_type);
        Fitting {
            types: vec![options.map_type],
            zooms: zoom..=zoom,
            granularity: options.granularity,
        }
    })
}
