//! Several maps as one source, at martin's URLs: `/a,b` and `/a,b/{z}/{x}/{y}`.

use std::sync::Arc;

use actix_web::HttpRequest;
use serde_json::{Value, json};
use xxhash_rust::xxh3::xxh3_64;

use super::documents;
use super::handler::{Answer, Shared};
use super::query::Query;
use crate::grid::{Address, Bounds};
use crate::server::cache::{Key, TileForm};
use crate::server::catalog::Map;
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::render;
use crate::server::reply::{self, Body};
use crate::server::row_filter::MARK;
use crate::server::target::Target;
use crate::store::TileFormat;
use crate::style::Look;
use crate::words::excerpt;

const MOST_MAPS: usize = 128;

pub struct Composite {
    maps: Vec<Arc<Map>>,
    pub lifetime: Lifetime,
}

impl Composite {
    /// Whether a URL's name is a list of maps, and not one map with a comma in its name.
    pub fn is_named_by(name: &str, state: &Shared) -> bool {
        let mut ends = name.match_indices(MARK).map(|(mark, _)| mark).chain([name.len()]);
        name.contains(',') && ends.all(|end| !state.has_map(&name[..end]))
    }

    pub async fn find(names: &str, request: &HttpRequest, state: &Shared) -> Result<Self, Problem> {
        if Query::row_filter(request)?.is_some() {
            return Err(Problem::invalid("filter", "it is for one map at a time"));
        }
        if names.split(',').count() > MOST_MAPS {
            let why = format!("it can join at most {MOST_MAPS} maps");
            return Err(Problem::invalid("map", why));
        }
        let mut composite = Self { maps: Vec::new(), lifetime: Lifetime::Forever };
        for name in names.split(',') {
            let (map, lifetime) = state.map(name).await?;
            if map.summary.format != TileFormat::Vector {
                let why = format!("only MVT tiles can be joined, and `{}` has none", excerpt(name));
                return Err(Problem::not_found(why));
            }
            if lifetime != Lifetime::Forever {
                composite.lifetime = lifetime;
            }
            if !composite.maps.iter().any(|known| Arc::ptr_eq(known, &map)) {
                composite.maps.push(map);
            }
        }
        Ok(composite)
    }

    /// The lowest and the highest zoom that any of the maps has.
    pub fn zooms(&self) -> (u8, u8) {
        let zooms = self.maps.iter().map(|map| map.summary.zooms);
        zooms.fold((u8::MAX, 0), |all, one| (all.0.min(one.0), all.1.max(one.1)))
    }

    pub async fn tile(self, state: &Shared, at: Address, gzip: bool) -> Result<Body, Problem> {
        let serials: Vec<u64> = self.maps.iter().map(|map| map.serial).collect();
        let map = xxh3_64(bytemuck::cast_slice(&serials));
        let form = TileForm::Vector { layers: None, gzip };
        let draw = state.tiles.run(move || render::composite(&self.maps, at, gzip));
        state.cache.get_or_make(Key::Tile { map, at, form }, draw).await
    }

    pub async fn tile_json(&self, request: &HttpRequest, state: &Shared) -> Answer {
        let mut all = Vec::new();
        for map in &self.maps {
            let target = Target {
                map: Arc::clone(map),
                lifetime: self.lifetime,
                row_filter: None,
                look: Look::default(),
            };
            all.push(documents::tile_json(request, state, &target, true).await?);
        }
        let pinned: Vec<_> =
            self.maps.iter().map(|map| format!("{}@{}", map.escaped_name(), map.build())).collect();
        let bounds =
            all.iter().filter_map(|one| serde_json::from_value(one["bounds"].clone()).ok());
        let mut joined = json!({
            "tilejson": "3.0.0",
            "scheme": "xyz",
            "format": "pbf",
            "tiles": [format!("{}/{}/{{z}}/{{x}}/{{y}}", state.root(request)?, pinned.join(","))],
            "minzoom": self.zooms().0,
            "maxzoom": self.zooms().1,
            "bounds": bounds.fold(Bounds::EMPTY, Bounds::union),
            "center": all[0]["center"],
            "vector_layers": joined_layers(&all),
        });
        for (key, separator) in [("name", ","), ("description", "\n"), ("attribution", "\n")] {
            let mut texts: Vec<&str> = Vec::new();
            for text in all.iter().filter_map(|one| one[key].as_str()) {
                texts.extend((!texts.contains(&text)).then_some(text));
            }
            if !texts.is_empty() {
                joined[key] = texts.join(separator).into();
            }
        }
        Ok(reply::json(request, &joined, Lifetime::Short))
    }
}

/// Merges the `vector_layers` of TileJSON documents. Layers with the same id become one, as in the tiles.
fn joined_layers(documents: &[Value]) -> Vec<Value> {
    let mut layers: Vec<Value> = Vec::new();
    let all = documents.iter().filter_map(|one| one["vector_layers"].as_array()).flatten();
    for layer in all.filter(|layer| layer.is_object()) {
        let Some(first) = layers.iter_mut().find(|first| first["id"] == layer["id"]) else {
            layers.push(layer.clone());
            continue;
        };
        if let (Some(fields), Some(more)) =
            (first["fields"].as_object_mut(), layer["fields"].as_object())
        {
            fields.extend(more.clone());
        }
        for (key, widest) in [("minzoom", u64::min as fn(_, _) -> _), ("maxzoom", u64::max)] {
            if let Some((one, other)) = first[key].as_u64().zip(layer[key].as_u64()) {
                first[key] = widest(one, other).into();
            }
        }
    }
    layers
}
