//! Routes for QGIS and other desktop GIS. Projects save these URLs, so none is pinned to a build.

use actix_web::HttpRequest;

use super::handler::{Answer, Shared, lacks, target};
use super::look;
use super::route::Route;
use crate::layers::{density, dots};
use crate::server::lifetime::Lifetime;
use crate::server::problem::Problem;
use crate::server::reply::{self, JSON};
use crate::server::target::Target;
use crate::style::{Choices, Client, Links, Options, qgis, wmts};

const XML: &str = "application/xml";
const LAYER_DEFINITION: &str = "application/x-qgis-layer-definition";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/qgis.json", style, JSON, "A style that QGIS converts faithfully")
            .answer("Style")
            .look_and(look::QUERY),
        Route::get(
            "/maps/{map}/qgis.qlr",
            layers,
            LAYER_DEFINITION,
            "Styled layers to drag into QGIS",
        )
        .look_and(look::QUERY),
        Route::get(
            "/maps/{map}/WMTSCapabilities.xml",
            capabilities,
            XML,
            "The density and the dots, over WMTS",
        ),
    ]
}

fn plain_links(request: &HttpRequest, state: &Shared, target: &Target) -> Result<Links, Problem> {
    let links = state.links(request, target)?;
    Ok(Links { map: format!("{}{}{}", links.root, target.map.path(), target.suffix()), ..links })
}

async fn style(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let (mut options, zooms) = look::of_style(&request, &state, &target, Client::Desktop).await?;
    // A connection's tile URL is typed apart from its style's, and has the stored hexagons unless it says so.
    if options.of_tiles().is_empty()
        && !["hexagon", "mark_size"].iter().any(|key| options.look.has(key))
    {
        options.granularity.hexagon = None;
    }
    if options.raster().is_some() {
        return Err(Problem::not_found(
            "QGIS takes a raster from WMTSCapabilities.xml, not from a style",
        ));
    }
    let links = plain_links(&request, &state, &target)?;
    let document = qgis::style(&state.resolve(&target, options, zooms).await?, &links);
    Ok(reply::json(&request, &document, Lifetime::Short))
}

async fn layers(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let (options, zooms) = look::of_style(&request, &state, &target, Client::Desktop).await?;
    let each: Vec<Options> = {
        let open = state.open(&target.map).await?;
        let manifest = &open.store()?.manifest;
        let types = Choices::of(manifest).types().into_iter();
        types.map(|map_type| options.as_type(map_type, manifest, Client::Desktop)).collect()
    };
    let mut all = Vec::new();
    for own in each {
        // QGIS is given no legend for a raster, so one zoom's scale is as good as all.
        let zooms =
            if own.raster().is_some() { *zooms.start()..=*zooms.start() } else { zooms.clone() };
        all.push(state.resolve(&target, own, zooms).await?);
    }
    let links = plain_links(&request, &state, &target)?;
    let collection = state.has_downloads.then(|| format!("{}{}", target.map.name, target.suffix()));
    let xml = qgis::layer_definition(&all, options.map_type, &links, collection.as_deref());
    let response = reply::text(&request, xml, LAYER_DEFINITION, Lifetime::Short);
    reply::saved_as(response, format_args!("{}.qlr", target.map.escaped_name()))
}

async fn capabilities(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    state.check(&target).await?;
    let open = state.open(&target.map).await?;
    let store = open.store()?;
    if !store.manifest.has(density::NAME) && !store.manifest.has(dots::NAME) {
        return Err(lacks("density"));
    }
    let xml =
        wmts::capabilities(&store.about, &store.manifest, &plain_links(&request, &state, &target)?);
    Ok(reply::text(&request, xml, XML, Lifetime::Short))
}
