//! Makes a tile that is not in the cache, and puts it there.

use std::sync::{Arc, LazyLock};

use super::State;
use super::cache::{Key, TileForm};
use super::catalog::{Content, Map};
use super::problem::Problem;
use super::reply::Body;
use super::target::Target;
use crate::encode::gzip::{self, Deflater};
use crate::encode::{mvt, png};
use crate::grid::{Address, Resolution};
use crate::store::{self, Fault};
use crate::style::{By, Options, Ramp, Resolved};
use crate::view::{TileReader, View};

/// Transparent tiles. A 404 would make MapLibre show another zoom, and a 204 makes QGIS log errors.
static CLEAR: LazyLock<[Body; 2]> = LazyLock::new(|| {
    let blank = |resolution| Body::new(png::blank(&Ramp::default().palette(), resolution), false);
    [Resolution::Single, Resolution::Double].map(blank)
});

pub async fn tile(
    state: &State,
    map: Arc<Map>,
    at: Address,
    form: TileForm,
) -> Result<Body, Problem> {
    let key = Key::Tile { map: map.serial, at, form };
    // Read a stored tile inline: that costs less than handing over to a worker or merging requests.
    if let Some(body) = stored_tile(&map, at, form) {
        let body = body?;
        state.cache.put(key, body.clone()).await;
        return Ok(body);
    }
    state.cache.make(key, state.tiles.run(move || draw(&map, at, form))).await
}

/// Makes a tile of a target that has a filter or a look.
pub async fn custom_tile(
    state: &State,
    target: Target,
    at: Address,
    form: TileForm,
) -> Result<Body, Problem> {
    let row_filter = target.row_filter.clone().unwrap_or_default();
    let key = (Key::Tile { map: target.map.serial, at, form }, row_filter, target.look.clone());
    let draw = async {
        if target.look.is_empty() {
            return state
                .read(&target, &state.tiles, move |view| own(view.tiles(), at, form))
                .await;
        }
        let open = state.open(&target.map).await?;
        let manifest = &open.store()?.manifest;
        let TileForm::Raster(raster, resolution) = form else {
            let variable = By::of_vector_tiles(&target.look, manifest)?;
            let expands = target.look.expands();
            let draw = move |view: &View| own(view.tiles().expanding(expands), at, form);
            return state.evaluate(&target, variable.as_ref(), &state.tiles, draw).await;
        };
        let options = Options::of_raster(&target.look, raster, manifest)?;
        let variable = options.by.variable().cloned();
        state
            .evaluate(&target, variable.as_ref(), &state.tiles, move |view| {
                painted(view, options, at, resolution)
            })
            .await
    };
    state.filters.tiles.try_get_with(key, draw).await.map_err(Arc::unwrap_or_clone)
}

/// A raster tile in the colours of a look.
fn painted(
    view: &View,
    options: Options,
    at: Address,
    resolution: Resolution,
) -> Result<Body, Problem> {
    let tile = at.tile().ok_or_else(no_such_zoom)?;
    let map =
        Resolved::with_manifest(view, view.store.manifest.clone(), options, tile.zoom..=tile.zoom)?;
    Ok(picture(map.raster_tile(&mut view.tiles(), tile, resolution)?, resolution))
}

fn no_such_zoom() -> Problem {
    Problem::not_found("no store has that zoom")
}

/// One tile with the vector layers of all the maps that have its zoom.
pub fn composite(maps: &[Arc<Map>], at: Address, gzip: bool) -> Result<Body, Problem> {
    let plain =
        |map| Ok(draw(map, at, TileForm::Vector { layers: None, gzip: false })?.bytes().to_vec());
    let maps =
        maps.iter().filter(|map| (map.summary.zooms.0..=map.summary.zooms.1).contains(&at.z));
    let tiles: Vec<_> = maps.map(plain).collect::<Result<_, Problem>>()?;
    Ok(vector(mvt::merge(&tiles).ok_or_else(|| Fault::damaged("a tile"))?, gzip))
}

/// The stored tile, if it can be sent unchanged and read without waiting.
fn stored_tile(map: &Map, at: Address, form: TileForm) -> Option<Result<Body, Problem>> {
    let open = map.if_open().filter(|_| form == TileForm::Vector { layers: None, gzip: true })?;
    let Content::Store(store) = &open.content else { return None };
    Some(open.if_intact(store.vector_tile_if_at_hand(at.tile()?)?).map(as_stored))
}

fn draw(map: &Arc<Map>, at: Address, form: TileForm) -> Result<Body, Problem> {
    let open = map.open()?;
    open.if_intact(match &open.content {
        Content::Store(store) => own(View::whole(store).tiles(), at, form),
        Content::Foreign(tileset) => {
            tileset.tile(at).and_then(|stored| foreign(stored, form)).map_err(Problem::from)
        }
    })
}

fn own(mut tiles: TileReader, at: Address, form: TileForm) -> Result<Body, Problem> {
    let store = tiles.view().store;
    let tile = at.tile().ok_or_else(no_such_zoom)?;
    let is_among = |layers: Option<u16>, name: &str| {
        let place = store.manifest.vector_layer_names().position(|layer| layer == name);
        layers.is_none_or(|bits| place.is_some_and(|place| bits >> place & 1 == 1))
    };
    match form {
        TileForm::Vector { layers: None, gzip: true } => Ok(as_stored(tiles.vector_tile(tile)?)),
        TileForm::Vector { layers, gzip } => {
            Ok(vector(tiles.vector_layers(tile, &|name| is_among(layers, name))?, gzip))
        }
        TileForm::Regridded { layers, width, gzip } => {
            Ok(vector(tiles.regridded(tile, width, &|name| is_among(layers, name))?, gzip))
        }
        TileForm::Bare { columns, gzip } => {
            let numbered = store.manifest.columns.iter().zip(0..u64::BITS);
            let kept = numbered.filter(|(_, bit)| columns >> bit & 1 == 1);
            let names: Vec<_> = kept.map(|(column, _)| &*column.name).collect();
            Ok(vector(tiles.bare_points(tile, &names)?, gzip))
        }
        TileForm::Raster(raster, resolution) => {
            let drawn = raster.draw(&mut tiles, &store.manifest, tile, resolution)?;
            Ok(picture(drawn, resolution))
        }
        TileForm::Picture => Ok(picture(None, Resolution::Single)),
    }
}

fn foreign(stored: Option<Vec<u8>>, form: TileForm) -> Result<Body, Fault> {
    let stored = stored.filter(|bytes| !bytes.is_empty());
    let is_gzipped = stored.as_ref().is_some_and(|bytes| bytes.starts_with(gzip::MAGIC));
    let unpack = |bytes: Vec<u8>| {
        if is_gzipped {
            store::unpack(flate2::read::MultiGzDecoder::new(&bytes[..]))
        } else {
            Ok(bytes)
        }
    };
    Ok(match form {
        TileForm::Vector { gzip: true, .. } if is_gzipped => {
            let stored = stored.unwrap_or_default();
            // Check that the tile unpacks before sending it as stored: caches may keep it for a year.
            unpack(stored.clone())?;
            Body::new(stored, true)
        }
        TileForm::Vector { gzip, .. }
        | TileForm::Bare { gzip, .. }
        | TileForm::Regridded { gzip, .. } => vector(unpack(stored.unwrap_or_default())?, gzip),
        TileForm::Raster(..) | TileForm::Picture => {
            picture(stored.map(unpack).transpose()?, Resolution::Single)
        }
    })
}

fn as_stored(gzipped: Option<Vec<u8>>) -> Body {
    gzipped.map_or_else(|| Body::new([], false), |stored| Body::new(stored, true))
}

fn vector(plain: Vec<u8>, gzip: bool) -> Body {
    let gzip = gzip && !plain.is_empty();
    Body::new(if gzip { Deflater::default().gzip(&plain) } else { plain }, gzip)
}

fn picture(bytes: Option<Vec<u8>>, resolution: Resolution) -> Body {
    bytes.map_or_else(|| CLEAR[resolution as usize].clone(), |bytes| Body::new(bytes, false))
}
