//! Puts a scene together from a map's style, layer by layer.

use serde_json::Value as Json;

use super::basemap::Basemap;
use super::camera::Camera;
use super::features::{self, Mark, Tiles};
use super::furniture::Furniture;
use super::labels::Lettering;
use super::layers::Layer;
use super::request::{Error, Request};
use super::room::CollisionIndex;
use super::scene::{Item, Scene};
use super::subject::Subject;
use super::{formats, mosaic, typographic};
use crate::advice::MapType;
use crate::fonts::{Fonts, Typesetter};
use crate::grid::Zoom;
use crate::layers::{points, shapes};
use crate::style::{self, Builtin, Links, Resolved, Streets};

/// The most tiles under one picture. Only a view from far below the map's first zoom needs more.
const MOST_TILES: usize = 1024;
const MOST_PREVIEW_POINTS: usize = 3000;

pub struct Picture {
    pub bytes: Vec<u8>,
    /// How many members' names are drawn along shapes.
    pub names: usize,
    /// The texts with a character that no font has. Labels and names among them are not drawn.
    pub lacking: Vec<String>,
}

/// Draws and encodes a picture. The caller must have checked `request` against its limits.
pub fn draw(subject: &Subject, fonts: &Fonts, request: &Request) -> Result<Picture, Error> {
    let Subject { map, camera, frame, .. } = subject;
    let style = style_of(subject, fonts);
    let mut composer = Composer::new(subject, fonts, Some(request));
    composer.scene.title.clone_from(&map.title);

    // The margins are placed first, so that labels avoid them, and are drawn last.
    let mut furniture = Furniture::new(*frame, map.options.tone, &mut composer.lettering);
    if !request.is_bare {
        furniture.margins();
        furniture.title(&map.title, &map.subtitle);
        let mut legend = map.legend();
        if request.is_colourless {
            legend.zooms.iter_mut().for_each(|key| key.entries.clear());
        }
        let shrinking = (camera.zoom - camera.detail).exp2();
        furniture.legend(&legend, camera.tile_zoom(&map.manifest, map.options.map_type), shrinking);
        let mut credits = Vec::from_iter(map.about.attribution.as_deref());
        for layer in layers(&style, *camera) {
            let credit = match subject.streets {
                Some(streets) if layer.source() == Streets::SOURCE => {
                    streets.tileset.description.about.attribution.as_deref()
                }
                _ => Builtin::ALL
                    .iter()
                    .find(|own| own.source == layer.source())
                    .map(|own| own.credit),
            };
            credits.extend(credit.filter(|credit| !credits.contains(credit)));
        }
        furniture.scale_and_credit(*camera, &credits.join(" · "));
    }
    let furniture = furniture.items;
    composer.draw(&style)?;
    let Composer { mut scene, lettering, names, .. } = composer;
    scene.items.extend(furniture);
    let bytes = formats::write(scene, &lettering.typesetter, request)?;
    Ok(Picture { bytes, names, lacking: lettering.lacking.into_iter().collect() })
}

/// A small SVG of the first view, with no text.
pub fn preview(subject: &Subject, fonts: &Fonts) -> Result<String, Error> {
    let mut composer = Composer::new(subject, fonts, None);
    composer.draw(&style_of(subject, fonts))?;
    formats::svg(&composer.scene, &composer.lettering.typesetter, None)
}

fn style_of(subject: &Subject, fonts: &Fonts) -> Json {
    let nowhere = Links { root: String::new(), map: String::new(), is_static: false };
    let mut style = style::style(&subject.map, &nowhere, fonts);
    if let Some(streets) = subject.streets {
        streets.add_to(&mut style, subject.map.options.tone, "");
    }
    style
}

fn layers(style: &Json, camera: Camera) -> impl Iterator<Item = Layer<'_>> {
    let all = style["layers"].as_array().into_iter().flatten();
    all.map(move |json| Layer { json, camera }).filter(|layer| layer.is_visible())
}

struct Composer<'a> {
    subject: &'a Subject<'a>,
    camera: Camera,
    /// `None` for a preview.
    request: Option<&'a Request>,
    scene: Scene,
    lettering: Lettering,
    names: usize,
}

impl<'a> Composer<'a> {
    fn new(subject: &'a Subject<'a>, fonts: &Fonts, request: Option<&'a Request>) -> Self {
        let camera = subject.camera;
        let (size, ground) = (camera.size, subject.map.options.tone.ground().land);
        let typesetter = Typesetter::new(fonts.files());
        let lettering =
            Lettering { typesetter, room: CollisionIndex::new(size), lacking: [].into() };
        let scene = Scene { size, title: String::new(), ground, items: Vec::new() };
        Self { subject, camera, request, scene, lettering, names: 0 }
    }

    fn draw(&mut self, style: &Json) -> Result<(), Error> {
        let (Subject { view, map, .. }, camera) = (self.subject, self.camera);
        let Resolved { manifest, options, .. } = map;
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
        let is_basemap = |layer: &Layer| {
            layer.kind() != "background" && !layer.source().starts_with(style::SOURCE)
        };
        let own = drawn.iter().filter(|layer| !is_basemap(layer));
        let mut names: Vec<&str> = own.filter_map(|layer| layer.source_layer()).collect();
        names.extend(is_typographic.then_some(points::NAME));
        let vectors = (camera, camera.tile_zoom(manifest, MapType::Scatter));
        let tiles = Tiles::read(view, vectors, (&names, options.granularity.hexagon))?;

        let grain = self.request.map_or(2.0, |request| (0.5 / request.scale).min(0.25));
        let mut basemap = Basemap::new(style, self.subject.streets, camera, grain)?;

        let mut source = None;
        let mut marks = vec![Mark { id: 0, tags: Vec::new(), rings: Vec::new() }];
        for layer in drawn {
            if is_basemap(&layer) {
                basemap.draw(layer, &mut self.scene.items)?;
                continue;
            }
            let own = layer.source_layer();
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
                ("raster", _) => {
                    // A preview is shown small, so its dots come from two zooms further out.
                    let is_coarse = self.request.is_none() && options.map_type == MapType::Dots;
                    let out = if is_coarse { 2 } else { 0 };
                    let zoom = Zoom::clamped(zoom.get().saturating_sub(out)).max(manifest.min_zoom);
                    let image = mosaic::of(view, (camera, zoom), map)?;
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
        basemap.add_names(&mut self.lettering, &mut self.scene.items)?;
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
        let marks = tiles.marks(source)?;
        let is_thinned = self.request.is_none() && source == points::NAME;
        let step = if is_thinned { marks.len().div_ceil(MOST_PREVIEW_POINTS).max(1) } else { 1 };
        Ok(marks.into_iter().step_by(step).collect())
    }
}
