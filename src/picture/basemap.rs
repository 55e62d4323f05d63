//! Draws the basemap's layers of a style.

use serde_json::Value as Json;

use super::camera::Camera;
use super::features::Mark;
use super::labels::Lettering;
use super::layers::Layer;
use super::request::Error;
use super::scene::Item;
use super::streets::StreetTiles;
use super::world;
use crate::style::{Needs, Streets};

pub struct Basemap<'a> {
    camera: Camera,
    /// In pixels: how coarse the plain outlines may be.
    grain: f64,
    streets: StreetTiles,
    /// Each layer of names that is still to be drawn, with its place among the scene's items.
    names: Vec<(Layer<'a>, usize)>,
}

impl<'a> Basemap<'a> {
    pub fn new(
        style: &Json,
        streets: Option<Streets>,
        camera: Camera,
        grain: f64,
    ) -> Result<Self, Error> {
        let read = |streets| StreetTiles::read(streets, camera, &Needs::of(style, Streets::SOURCE));
        let streets = streets.map(read).transpose()?.unwrap_or_default();
        Ok(Self { camera, grain, streets, names: Vec::new() })
    }

    fn marks(&self, layer: Layer) -> Result<Vec<Mark<'_>>, Error> {
        match layer.source_layer() {
            Some(name) => self.streets.marks(name, self.camera),
            None => Ok(world::marks(layer.source(), self.camera, self.grain).unwrap_or_default()),
        }
    }

    /// Draws a layer, unless it has names. Names along lines are left out, and others wait for `add_names`.
    pub fn draw(&mut self, layer: Layer<'a>, items: &mut Vec<Item>) -> Result<(), Error> {
        if layer.kind() != "symbol" {
            layer.draw(&self.marks(layer)?, items);
        } else if layer.json["layout"].get("symbol-placement").is_none() {
            self.names.push((layer, items.len()));
        }
        Ok(())
    }

    /// Puts names where the map's own labels have left room. As in MapLibre, a later layer chooses first.
    pub fn add_names(&self, lettering: &mut Lettering, items: &mut Vec<Item>) -> Result<(), Error> {
        // A place whose name no font has is left out, with no warning.
        let lacking = std::mem::take(&mut lettering.lacking);
        for &(layer, place) in self.names.iter().rev() {
            let mut names = Vec::new();
            layer.draw_labels(&self.marks(layer)?, lettering, &mut names);
            items.splice(place..place, names);
        }
        lettering.lacking = lacking;
        Ok(())
    }
}
