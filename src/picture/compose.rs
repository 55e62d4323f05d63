//! Puts a scene together from a map's style, layer by layer.

use serde::Deserialize;
use serde_json::Value as Json;

use super::camera::Camera;
use super::features::{self, Mark, Tiles};
use super::furniture::Furniture;
use super::labels::Lettering;
use super::layers::Layer;
use super::request::{Error, Request};
use super::room::CollisionIndex;
use super::scene::{Item, Scene};
use super::{formats, mosaic, typographic, world};
use crate::advice::MapType;
use crate::fonts::{Fonts, Typesetter};
use crate::grid::{Resolution, Zoom};
use crate::layers::{points, shapes};
use crate::store::Manifest;
use crate::style::{self, Legend, Links, Options};
use crate::view::{MOST_HELD, View};

/// The most tiles under one picture. Only a view from far below the map's first zoom needs more.
const MOST_TILES: usize = 1024;
const MOST_PREVIEW_POINTS: usize = 3000;

/// The data, style options and fonts that a picture is drawn from.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub view: &'a View<'a>,
    /// The manifest at the options' granularity, with scales fitted to the view at the camera's zoom.
    pub manifest: &'a Manifest,
    pub options: Options,
    pub fonts: &'a Fonts,
}

pub struct Picture {
    pub bytes: Vec<u8>,
    /// How many members' names are drawn along shapes.
    pub names: usize,
    /// The texts with a character that no font has. Labels and names among them are not drawn.
    pub lacking: Vec<String>,
}

/// Draws and encodes a picture. The caller must have checked `request` against its limits.
pub fn draw(subject: Subject, request: &Request) -> Result<Picture, Error> {
    let resolution = if request.scale >= 1.5 { Resolution::Double } else { Resolution::Single };
    let subject = Subject { options: Options { resolution, ..subject.options }, ..subject };
    if request.is_colourless && subject.options.map_type != MapType::Shapes {
        let why = "only the type `shapes` can be drawn so. Choose that";
        return Err(Error::Refused("colourless", why.to_owned()));
    }
    if subject.options.map_type == MapType::Shapes
        && request.filter.is_some()
        && subject.view.count()? > MOST_HELD
    {
        let most = crate::words::grouped(MOST_HELD);
        let why = format!("over {most} points match, so there are no shapes. Narrow it");
        return Err(Error::Refused("filter", why));
    }
    let camera = Camera::of(request, subject.manifest);
    let (style, about) = (style_of(subject), &subject.view.store.about);
    let mut composer = Composer::new(subject, camera, Some(request));
    composer.scene.title = request.title.clone().unwrap_or_else(|| about.name.clone());

    // The title, legend and scale bar are placed first, so that labels avoid them, and are drawn last.
    let mut furniture = Furniture::new(camera, subject.options.tone, &mut composer.lettering);
    if !request.is_bare {
        let under: Vec<&str> =
            about.description.iter().chain(&request.filter).map(String::as_str).collect();
        furniture.title(&composer.scene.title, &under);
        if let Ok(mut legend) = Legend::deserialize(&style["metadata"]["stipple:legend"]) {
            if request.is_colourless {
                legend.zooms.iter_mut().for_each(|key| key.entries.clear());
            }
            furniture.legend(&legend, camera.tile_zoom(subject.manifest, subject.options.map_type));
        }
        let has_countries =
            layers(&style, camera).any(|layer| layer.json["source"] == style::COUNTRIES);
        let countries =
            style["sources"][style::COUNTRIES]["attribution"].as_str().filter(|_| has_countries);
        let credits: Vec<&str> =
            about.attribution.as_deref().into_iter().chain(countries).collect();
        furniture.scale_and_credit(&credits.join(" · "));
    }
    let furniture = furniture.items;
    composer.draw(&style)?;
    let Composer { mut scene, lettering, names, .. } = composer;
    scene.items.extend(furniture);
    let bytes = formats::write(scene, &lettering.typesetter, request)?;
    Ok(Picture { bytes, names, lacking: lettering.lacking.into_iter().collect() })
}

/// A small SVG of the first view, with no text.
pub fn preview(subject: Subject) -> Result<String, Error> {
    let mut composer = Composer::new(subject, Camera::for_preview(subject.manifest), None);
    composer.draw(&style_of(subject))?;
    formats::svg(&composer.scene, &composer.lettering.typesetter)
}

fn style_of(Subject { view, manifest, options, fonts, .. }: Subject) -> Json {
    let nowhere = Links { root: String::new(), map: String::new(), is_static: false };
    style::style(&view.store.about, manifest, &nowhere, fonts, options)
}

fn layers(style: &Json, camera: Camera) -> impl Iterator<Item = Layer<'_>> {
    let all = style["layers"].as_array().into_iter().flatten();
    all.map(move |json| Layer { json, camera }).filter(|layer| layer.is_visible())
}

struct Composer<'a> {
    subject: Subject<'a>,
    camera: Camera,
    /// `None` for a preview.
    request: Option<&'a Request>,
    scene: Scene,
    lettering: Lettering,
    names: usize,
}

impl<'a> Composer<'a> {
    fn new(subject: Subject<'a>, camera: Camera, request: Option<&'a Request>) -> Self {
        let (size, ground) = (camera.size, subject.options.tone.ground().land);
        let typesetter = Typesetter::new(subject.fonts.files());
        let lettering =
            Lettering { typesetter, room: CollisionIndex::new(size), lacking: [].into() };
        let scene = Scene { size, title: String::new(), ground, items: Vec::new() };
        Self { subject, camera, request, scene, lettering, names: 0 }
    }

    fn draw(&mut self, style: &Json) -> Result<(), Error> {
        let (Subject { view, manifest, options, .. }, camera) = (self.subject, self.camera);
        let zoom = camera.tile_zoom(manifest, options.map_type);
        if camera.tiles(zoom, features::MARGIN).nth(MOST_TILES).is_some() {
            let why = format!("it spans over {MOST_TILES} tiles of zoom {zoom}. Show less");
            return Err(Error::Refused("bbox", why));
        }
        // A typographic map takes only the shapes' fill from the style, and draws its own outlines and text.
        let is_typographic = options.map_type == MapType::Shapes && self.request.is_some();
        let is_drawn = |layer: &Layer| match layer.source_layer() {
            Some(name) if is_typographic && name.starts_with("shape") => layer.kind() == "fill",
            _ => layer.kind() != "symbol" || self.request.is_some(),
        };
        let drawn: Vec<Layer> = layers(style, camera).filter(is_drawn).collect();
        let mut names: Vec<&str> = drawn.iter().filter_map(|layer| layer.source_layer()).collect();
        names.extend(is_typographic.then_some(points::NAME));
        let vectors = (camera, camera.tile_zoom(manifest, MapType::Scatter));
        let tiles = Tiles::read(view, vectors, (&names, options.granularity.hexagon))?;

        let mut source = None;
        let mut marks = vec![Mark { id: 0, tags: Vec::new(), rings: Vec::new() }];
        for layer in drawn {
            let own = layer.source_layer().or(layer.json["source"].as_str());
            let own = own.filter(|_| layer.kind() != "raster");
            if std::mem::replace(&mut source, own) != own
                && let Some(name) = own
            {
                marks = self.marks(&tiles, name)?;
            }
            match (layer.kind(), self.request) {
                ("background", _) => {
                    let paint = layer.of(&marks[0]).paint("background-color", "background-opacity");
                    self.scene.ground = paint.map_or(self.scene.ground, |paint| paint.colour);
                }
                ("raster", _) if let Some(raster) = options.raster() => {
                    // A preview is shown small, so its dots come from two zooms further out.
                    let is_coarse = self.request.is_none() && options.map_type == MapType::Dots;
                    let out = if is_coarse { 2 } else { 0 };
                    let zoom = Zoom::clamped(zoom.get().saturating_sub(out)).max(manifest.min_zoom);
                    let image = mosaic::of(view, (camera, zoom), (raster, options.resolution))?;
                    self.scene.items.extend(image);
                }
                ("symbol", _) => {
                    layer.draw_labels(&marks, &mut self.lettering, &mut self.scene.items);
                }
                (_, Some(request)) if own == Some(shapes::NAME) => {
                    let tags = layers(style, camera)
                        .find(|layer| layer.source_layer() == Some(shapes::LABEL_LAYER));
                    let look = typographic::ShapeStyle {
                        fill: layer,
                        tags: tags.unwrap_or(layer),
                        tone: options.tone,
                        is_colourless: request.is_colourless,
                    };
                    self.names = typographic::draw(
                        view,
                        (&marks, &tiles.marks(points::NAME)?),
                        look,
                        &mut self.lettering,
                        &mut self.scene.items,
                    )?;
                }
                _ => layer.draw(&marks, &mut self.scene.items),
            }
        }
        if self.request.is_none() && options.map_type == MapType::Scatter {
            // A preview is shown small, so its points are enlarged to stay visible.
            for item in &mut self.scene.items {
                if let Item::Circle { radius, .. } = item {
                    *radius = radius.max(3.0);
                }
            }
        }
        Ok(())
    }

    fn marks<'t>(&self, tiles: &'t Tiles, source: &str) -> Result<Vec<Mark<'t>>, Error> {
        if source == style::COUNTRIES {
            let snap = self.request.map_or(2.0, |request| (0.5 / request.scale).min(0.25));
            let rings = world::rings(self.camera, snap);
            return Ok(vec![Mark { id: 0, tags: Vec::new(), rings }]);
        }
        let marks = tiles.marks(source)?;
        let is_thinned = self.request.is_none() && source == points::NAME;
        let step = if is_thinned { marks.len().div_ceil(MOST_PREVIEW_POINTS).max(1) } else { 1 };
        Ok(marks.into_iter().step_by(step).collect())
    }
}
