//! What a picture is of: some rows, their resolved look, and a camera.

use super::camera::Camera;
use super::frame::Frame;
use super::request::{Error, Request};
use crate::advice::MapType;
use crate::grid::Resolution;
use crate::store::{Fault, Manifest};
use crate::style::{self, Options, Resolved};
use crate::view::{MOST_HELD, View};
use crate::words;

pub struct Subject<'a> {
    pub(super) view: View<'a>,
    /// Its scales are fitted only at the zoom that is drawn.
    pub(super) map: Resolved,
    pub(super) camera: Camera,
    pub(super) frame: Frame,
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
        let camera = |manifest: &Manifest| Camera::of(frame, options.bounds, manifest);
        let zooms = |manifest: &Manifest| {
            let zoom = camera(manifest).tile_zoom(manifest, map_type);
            zoom..=zoom
        };
        let manifest = match view.subset() {
            Some(matches) => {
                matches.standalone_manifest(|framed| Resolved::fitting(&options, zooms(framed)))?
            }
            None => view.store.manifest.at(options.granularity),
        };
        let (camera, zooms) = (camera(&manifest), zooms(&manifest));
        Ok(Self {
            view: *view,
            map: Resolved::with_manifest(view, manifest, options, zooms)?,
            camera,
            frame,
        })
    }

    /// The explorer's first view, at half the size.
    pub fn for_preview(view: &View<'a>, options: Options) -> Result<Self, Fault> {
        let manifest = &view.store.manifest;
        let camera = Camera::for_preview(manifest, options.bounds);
        let zoom = camera.tile_zoom(manifest, options.map_type);
        let map = Resolved::new(view, options, zoom..=zoom)?;
        Ok(Self { view: *view, map, camera, frame: Frame::bare(camera.size) })
    }
}
