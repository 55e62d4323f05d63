//! What QGIS and other desktop programs need. Projects save these URLs, so none names a build.

use actix_web::HttpRequest;
use actix_web::http::header::{self, HeaderValue};

use super::documents;
use super::handler::{Answer, Shared, lacks, target};
use super::route::Route;
use crate::advice::{MapType, Tone};
use crate::filtered::Fitting;
use crate::layers::{density, points};
use crate::server::problem::Problem;
use crate::server::reply::{self, Body, JSON, Lifetime};
use crate::server::target::Target;
use crate::store::Manifest;
use crate::style::{Links, Options, qgis, wmts};

const XML: &str = "application/xml";
const LAYER_DEFINITION: &str = "application/x-qgis-layer-definition";

pub fn routes() -> Vec<Route> {
    vec![
        Route::get("/maps/{map}/qgis.json", style, JSON, "A style that QGIS converts faithfully")
            .answer("Style")
            .query(documents::STYLE_QUERY),
        Route::get(
            "/maps/{map}/qgis.qlr",
            layers,
            LAYER_DEFINITION,
            "Styled layers to drag into QGIS",
        )
        .query(documents::STYLE_QUERY),
        Route::get("/maps/{map}/WMTSCapabilities.xml", capabilities, XML, "The density, over WMTS"),
    ]
}

fn plain_links(request: &HttpRequest, state: &Shared, target: &Target) -> Result<Links, Problem> {
    let links = state.links(request, target)?;
    Ok(Links { map: format!("{}{}{}", links.root, target.map.path(), target.suffix()), ..links })
}

/// A new project's canvas is white, and a GIS user looks first for the points themselves.
fn options(request: &HttpRequest, manifest: &Manifest) -> Result<Options, Problem> {
    let suits: fn(&MapType) -> bool = if manifest.has(points::NAME) {
        |kind| *kind == MapType::Scatter
    } else {
        |kind| *kind != MapType::Heatmap
    };
    documents::options(request, manifest, Some(Tone::Light), suits)
}

async fn style(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let fitted = documents::fitted_for_style(&request, &state, &target, |manifest| {
        options(&request, manifest)
    })
    .await?;
    let open = state.open(&target.map).await?;
    let store = open.store()?;
    let options = options(&request, &store.manifest)?;
    if options.map_type == MapType::Heatmap {
        return Err(Problem::not_found(
            "QGIS takes a heatmap from WMTSCapabilities.xml, not from a style",
        ));
    }
    let document = qgis::style(
        &store.about,
        fitted.as_ref().unwrap_or(&store.manifest),
        &plain_links(&request, &state, &target)?,
        options,
    );
    Ok(reply::json(&request, &document, Lifetime::Short))
}

async fn layers(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    let fitted = state.fitted(&target, Fitting::of([MapType::Scatter, MapType::Hexbin])).await?;
    let open = state.open(&target.map).await?;
    let store = open.store()?;
    let options = options(&request, &store.manifest)?;
    let xml = qgis::layer_definition(
        &store.about,
        fitted.as_ref().unwrap_or(&store.manifest),
        &plain_links(&request, &state, &target)?,
        options,
    );
    let mut response = Body::text(xml, reply::accepts_gzip(&request)).reply(
        &request,
        LAYER_DEFINITION,
        Lifetime::Short,
    );
    let name = target.map.escaped_name();
    let saved_as = HeaderValue::try_from(format!("attachment; filename*=UTF-8''{name}.qlr"))
        .map_err(Problem::internal)?;
    response.headers_mut().insert(header::CONTENT_DISPOSITION, saved_as);
    Ok(response)
}

async fn capabilities(request: HttpRequest, state: Shared) -> Answer {
    let target = target(&request, &state).await?;
    state.check(&target).await?;
    let open = state.open(&target.map).await?;
    let store = open.store()?;
    if !store.manifest.has(density::NAME) {
        return Err(lacks("density"));
    }
    let xml =
        wmts::capabilities(&store.about, &store.manifest, &plain_links(&request, &state, &target)?);
    Ok(Body::text(xml, reply::accepts_gzip(&request)).reply(&request, XML, Lifetime::Short))
}
