//! What a picture is of: some rows, their resolved look, and a camera.

use super::camera::Camera;
use super::frame::Frame;
use super::request::{Error, Request};
use crate::advice::MapType;
use crate::grid::Resolution;
use crate::store::{Fault, Manifest};
use crate::style::{self, Options, Resolved, Streets};
use crate::view::{MOST_HELD, View};
use crate::words;

pub struct Subject<'a> {
    pub(super) view: View<'a>,
    /// Its scales are fitted only at the zoom that is drawn.
    pub(super) map: Resolved,
    pub(super) camera: Camera,
    pub(super) frame: Frame,
    pub(super) streets: Option<Streets<'a>>,
}

impl<'a> Subject<'a> {
    /// `view` must be evaluating the options' variable. A picture of a filter's matches reveals nothing of the
    /// other rows.
    pub fn new(view: &View<'a>, mut options: Options, request: &Request) -> Result<Self, Error> {
        let map_type = options.map_type;
        options.resolution =
            if request.scale >= 1.5 { Resolution::Double } else { Resolution::Single };
        if request.is_colourless && map_type != MapType::Shapes {
            let why = "only the type `shapes` can be drawn so. Choose that";
            return Err(Error::Refused("colourless", why.to_owned()));
        }
        if map_type == MapType::Shapes && view.subset().is_some() && view.count()? > MOST_HELD {
            let most = words::grouped(MOST_HELD);
            let why = format!("over {most} points match, so there are no shapes. Narrow it");
            return Err(Error::Refused("filter", why));
        }
        let (title, subtitle) = style::titles(view, &options);
        let frame = Frame::new(request, !title.trim().is_empty(), subtitle.len());
        let bounds = options.bounds;
        let camera = |manifest: &Manifest| Camera::of(frame, bounds, manifest);
        let map = Resolved::standalone(view, options, |manifest| {
            let zoom = camera(manifest).tile_zoom(manifest, map_type);
            zoom..=zoom
        })?;
        Ok(Self { view: *view, camera: camera(&map.manifest), map, frame, streets: None })
    }

    pub fn over(self, streets: Option<Streets<'a>>) -> Self {
        Self { streets, ..self }
    }

    /// The explorer's first view, at half the size.
    pub fn for_preview(view: &View<'a>, options: Options) -> Result<Self, Fault> {
        let manifest = &view.store.manifest;
        let camera = Camera::for_preview(manifest, options.bounds);
        let zoom = camera.tile_zoom(manifest, options.map_type);
        let map = Resolved::new(view, options, zoom..=zoom)?;
        Ok(Self { view: *view, map, camera, frame: Frame::bare(camera.size), streets: None })
    }
}
