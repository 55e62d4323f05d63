//! The form of tile that a URL asks for: its layers or its colours, and its size.

use super::handler::lacks;
use crate::grid::Resolution;
use crate::layers::hexbins::{self, Width};
use crate::layers::{density, points};
use crate::server::cache::TileForm;
use crate::server::catalog::{Map, StoreSummary};
use crate::server::problem::Problem;
use crate::store::TileFormat;
use crate::style::Raster;
use crate::words;

/// The parts of a tile's URL that are not its map or its address.
#[derive(Clone, Copy)]
pub struct TileRequest<'a> {
    /// The path segment that names the layers or the raster, if there is one.
    pub choice: Option<&'a str>,
    pub resolution: Resolution,
    pub extension: &'a str,
    /// The hexagon width from the query string.
    pub hexagon: Option<Width>,
    pub gzip: bool,
}

pub fn form(map: &Map, asked: TileRequest) -> Result<TileForm, Problem> {
    let TileRequest { choice, resolution, extension, gzip, .. } = asked;
    let is_plain = resolution == Resolution::Single;
    match (&map.summary.store, extension) {
        (Some(store), "mvt" | "pbf") if is_plain => vector(store, asked),
        (Some(store), "png") => {
            let raster =
                choice.map_or(Ok(Raster::default()), str::parse).map_err(Problem::not_found)?;
            match raster {
                Raster::Density(..) if !store.has_density => Err(lacks(density::NAME)),
                Raster::Dots(..) if !store.has_dots => Err(lacks(points::NAME)),
                _ => Ok(TileForm::Raster(raster, resolution)),
            }
        }
        (Some(_), _) => {
            Err(Problem::not_found("a tile's name ends in .mvt, .pbf, .png or @2x.png"))
        }
        (None, _) => match map.summary.format {
            format
                if choice.is_some() || !is_plain || !format.extensions().contains(&extension) =>
            {
                let extension = format.extensions()[0];
                Err(Problem::not_found(format_args!(
                    "this map's tiles are at {{z}}/{{x}}/{{y}}.{extension}"
                )))
            }
            TileFormat::Vector | TileFormat::Mlt => Ok(TileForm::Vector { layers: None, gzip }),
            _ => Ok(TileForm::Picture),
        },
    }
}

fn vector(
    store: &StoreSummary,
    TileRequest { choice, hexagon, gzip, .. }: TileRequest,
) -> Result<TileForm, Problem> {
    if let Some(numbers) = choice.and_then(|choice| choice.strip_prefix("points:")) {
        return Ok(TileForm::Bare { columns: column_bits(store, numbers)?, gzip });
    }
    let (layers, own_width) = choice.map_or(Ok((None, None)), |names| layer_bits(store, names))?;
    let has_hexagons = store.vector_layers.contains(&hexbins::NAME);
    match own_width.or(hexagon).filter(|&width| has_hexagons && width != store.hexagon) {
        None => Ok(TileForm::Vector { layers, gzip }),
        Some(width) => Ok(TileForm::Regridded { layers, width, gzip }),
    }
}

/// A bit for each column in a list such as `0.3`.
fn column_bits(store: &StoreSummary, numbers: &str) -> Result<u64, Problem> {
    layer_bits(store, "points")?;
    let count = store.columns.min(u64::BITS as usize);
    let unknown = || {
        Problem::not_found(format_args!(
            "after `points:` come column numbers below {count}, between dots"
        ))
    };
    let bit = |number: &str| {
        number.parse().ok().filter(|&n: &usize| n < count).map(|n| 1 << n).ok_or_else(unknown)
    };
    numbers.split_terminator('.').try_fold(0, |bits, number| Ok(bits | bit(number)?))
}

/// Parses a list of layer names. Returns a bit for each (or `None` if they are all the map's layers), and
/// the hexagon width from a name such as `hexbins:16`.
fn layer_bits(store: &StoreSummary, names: &str) -> Result<(Option<u16>, Option<Width>), Problem> {
    let known = store.vector_layers.iter().copied();
    let unknown =
        || Problem::not_found(format_args!("this map's layers are {}", words::list(known.clone())));
    let (mut bits, mut width) = (0u16, None);
    for mut name in names.split(',') {
        if let Some((layer @ (hexbins::NAME | hexbins::BUBBLE_LAYER), pixels)) =
            name.split_once(':')
        {
            let own: Width = pixels.parse().map_err(Problem::not_found)?;
            if width.replace(own).is_some_and(|other| other != own) {
                return Err(Problem::not_found("a tile's hexagons and bubbles have one width"));
            }
            name = layer;
        }
        bits |= 1 << known.clone().position(|layer| layer == name).ok_or_else(unknown)?;
    }
    Ok(((bits.count_ones() as usize != known.count()).then_some(bits), width))
}
