//! One map type of a page: its rows, its style, and the tiles that the style needs.

use serde_json::{Value, json};

use super::details::Details;
use super::form::Form;
use super::marks::Marks;
use super::pyramid::Pyramid;
use super::request::Request;
use crate::advice::MapType;
use crate::export::{Error, source};
use crate::fonts::Fonts;
use crate::grid::Zoom;
use crate::layers::{Figure, areas};
use crate::store::{self, Fault, Store};
use crate::style::{self, Links, Needs, Options, Resolved};
use crate::view::OwnedView;

/// The scheme of the URLs in a published style. The page answers them from its parts.
const ROOT: &str = "stipple:/";
pub const OUTLINES: &str = "outlines";
pub const STREETS: &str = "streets";

pub struct TypedMap<'a> {
    request: &'a Request<'a>,
    pub rows: OwnedView<'a>,
    pub map: Resolved,
    pub style: Value,
}

impl<'a> TypedMap<'a> {
    pub fn new(
        request: &'a Request<'a>,
        store: &'a Store,
        options: Options,
        fonts: &Fonts,
    ) -> Result<Self, Error> {
        let rows = source::rows_to_draw(store, request.store, request.filter, &options)?;
        let map = Resolved::standalone(&rows.view(), options, |_| Zoom::MIN..=Zoom::MAX);
        let map = map.map_err(|fault| store::Error::new(request.store, fault))?;
        Ok(Self { request, style: style_of(request, &map, fonts), rows, map })
    }

    pub fn map_type(&self) -> MapType {
        self.map.options.map_type
    }

    /// Whether a click on it lists records.
    pub fn shows_points(&self) -> bool {
        self.map_type().shows_points()
    }

    /// The attributes that a scatter's tiles hold, since they give its circles their colour and size.
    pub fn drawn(&self) -> Vec<String> {
        let own = Needs::of(&self.style, style::SOURCE).properties;
        if self.map_type() == MapType::Scatter { own } else { Vec::new() }
    }

    /// The tiles of the marks, with what the style reads and what a card shows.
    pub fn marks(&self, details: &Details) -> Marks<'_> {
        let mut needs = Needs::of(&self.style, style::SOURCE);
        if !self.shows_points() {
            let manifest = &self.map.manifest;
            let [count, density, top_category, category_counts] = areas::PROPERTIES;
            let mut shown = vec![count, density, Figure::LABEL];
            let is_category = |&number: &usize| {
                Some(&manifest.columns[number].name) == manifest.roles.category.as_ref()
            };
            if details.columns.iter().any(is_category) {
                shown.extend([top_category, category_counts]);
            }
            needs.properties.extend(shown.into_iter().map(str::to_owned));
            needs.has_ids = true;
        }
        if self.map_type() == MapType::Areas {
            let is_measured = self.map.options.by.measure().is_some();
            let in_tiles = |name: &String| {
                if is_measured { Figure::unlike(name).into() } else { name.clone() }
            };
            needs.properties.extend(details.of_areas.iter().map(in_tiles));
        }
        self.tiles(self.map_type(), needs)
    }

    /// The tiles of the areas' outlines, if they go with this type.
    pub fn outlines(&self) -> Option<Marks<'_>> {
        let needs = Needs::of(&self.style, style::OUTLINE_SOURCE);
        (!needs.layers.is_empty()).then(|| self.tiles(MapType::Areas, needs))
    }

    fn tiles(&self, map_type: MapType, needs: Needs) -> Marks<'_> {
        let Request { store: path, max_zoom, .. } = *self.request;
        let has_every_point = Form::of(self.request) != Form::Abridged;
        Marks {
            path,
            view: self.rows.view(),
            map: &self.map,
            map_type,
            needs,
            max_zoom,
            has_every_point,
        }
    }

    /// Makes the top zoom's classes and sizes hold for any deeper view, where each zoom has its own.
    pub fn stop_at(&mut self, top: Zoom, fonts: &Fonts) -> Result<(), Fault> {
        let mut manifest = self.map.manifest.clone();
        let is_by_zoom =
            matches!(self.map_type(), MapType::Hexbin | MapType::Bubble | MapType::Shapes);
        if is_by_zoom && top < manifest.max_zoom {
            manifest.max_zoom = top;
            manifest.zooms.retain(|summary| summary.zoom <= top);
            let zooms = manifest.min_zoom..=top;
            self.map = Resolved::with_manifest(
                &self.rows.view(),
                manifest,
                self.map.options.clone(),
                zooms,
            )?;
            self.style = style_of(self.request, &self.map, fonts);
        }
        Ok(())
    }

    /// Points a source of the style, if it has that one, to the archive `name`.
    pub fn link(&mut self, source: &str, name: &str, pyramid: &Pyramid) {
        if let Some(source) = self.style["sources"].get_mut(source) {
            source["tiles"] = json!([format!("{ROOT}/{name}.pmtiles/{{z}}/{{x}}/{{y}}")]);
            source["maxzoom"] = json!(pyramid.zooms.1);
        }
    }
}

/// The explorer's style. It names no fonts' files, so MapLibre draws labels in the reader's own.
fn style_of(request: &Request, map: &Resolved, fonts: &Fonts) -> Value {
    let links = Links { root: ROOT.to_owned(), map: String::new(), is_static: true };
    let mut style = style::style(map, &links, fonts);
    if let Some((streets, _)) = request.basemap {
        streets.add_to(&mut style, map.options.tone, "");
    }
    if let Some(keys) = style.as_object_mut() {
        keys.retain(|key, _| !["glyphs", "font-faces", "center", "zoom"].contains(&&**key));
    }
    style
}
