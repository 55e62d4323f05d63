//! What an export's tiles show: which layers, and in which look.

use super::error::Error;
use super::request::Request;
use crate::advice::MapType;
use crate::grid::Resolution;
use crate::layers::{density, dots};
use crate::store::Manifest;
use crate::style::{By, Choices, Client, Look, Options, Ramp, Refusal};
use crate::words;

pub struct Content {
    /// The vector layers to export, or `None` for a raster.
    pub layers: Option<Vec<&'static str>>,
    /// The look of the raster, or of the first style.
    pub options: Options,
}

impl Content {
    pub fn choose(manifest: &Manifest, request: &Request) -> Result<Self, Error> {
        let asked_type = request.look.get::<MapType>("type");
        let mut wanted = request.layers.clone();
        if let Some(raster) =
            asked_type.filter(|kind| wanted.is_empty() && kind.main_layer().is_none())
        {
            wanted.push(raster.needs().to_owned());
        }
        let layers = choose_layers(manifest, &wanted).map_err(Error::Refused)?;
        let is_dots = wanted.iter().any(|name| name == dots::NAME) || !manifest.has(density::NAME);
        let is_there = |kind: &MapType| match &layers {
            Some(layers) => kind.main_layer().is_some_and(|main| layers.contains(&main)),
            None => *kind == if is_dots { MapType::Dots } else { MapType::Heatmap },
        };
        if let Some(kind) = asked_type.filter(|kind| !is_there(kind)) {
            let name = kind.name();
            return Err(Error::Refused(format!(
                "--type is `{name}`, which the exported layers do not draw. Change --layer"
            )));
        }
        let there: Vec<_> = Choices::of(manifest).types().into_iter().filter(is_there).collect();
        let mut options = best_options(&request.look, manifest, &there)
            .map_err(|why| Error::Refused(why.of_flag()))?;
        options.resolution = if layers.is_none() { request.resolution } else { Resolution::Single };
        let is_density = layers.is_none() && !is_dots && options.by == By::Points;
        if is_density && !["ramp", "colour"].iter().any(|key| options.look.has(key)) {
            options.ramp = Ramp::default();
        }
        Ok(Self { layers, options })
    }
}

/// The options of the map's best type for a look if that is among `types`, or else of the first that fits.
fn best_options(look: &Look, manifest: &Manifest, types: &[MapType]) -> Result<Options, Refusal> {
    let best = Options::of_command(look, manifest, Client::Stored)?;
    let as_type = |kind: &MapType| {
        Options::of_command(&look.clone().with("type", kind.name()), manifest, Client::Stored)
    };
    let mut others = types.iter().filter(|_| !types.contains(&best.map_type)).map(as_type);
    let first = others.next().unwrap_or_else(|| Ok(best.clone()));
    first.or_else(|refusal| others.find_map(Result::ok).ok_or(refusal))
}

/// The vector layers that `wanted` selects, or `None` if the export is a raster.
fn choose_layers(
    manifest: &Manifest,
    wanted: &[String],
) -> Result<Option<Vec<&'static str>>, String> {
    let vector = manifest.vector_layer_names();
    let rasters = [density::NAME, dots::NAME];
    let known = vector.clone().chain(rasters.into_iter().filter(|raster| manifest.has(raster)));
    if let Some(unknown) = wanted.iter().find(|name| known.clone().all(|known| known != *name)) {
        return Err(format!(
            "--layer names `{}`, but the store's layers are {}",
            words::excerpt(unknown),
            words::list(known)
        ));
    }
    let is_named = |layer: &&str| wanted.iter().any(|name| name == layer);
    let chosen: Vec<_> = vector.filter(|layer| wanted.is_empty() || is_named(layer)).collect();
    if let Some(raster) = rasters.into_iter().find(is_named)
        && wanted.iter().any(|name| name != raster)
    {
        return Err(format!(
            "`{raster}` is a raster, and cannot share a tileset with other layers. Export it apart"
        ));
    }
    Ok(Some(chosen).filter(|chosen| !chosen.is_empty()))
}
