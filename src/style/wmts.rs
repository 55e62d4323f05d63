//! The WMTS capabilities document. The density has a style for each ramp, and the dots one per tone.

use std::fmt::Write;

use super::{Links, Ramp};
use crate::advice::Tone;
use crate::grid::{Bounds, EQUATOR_METRES, TILE_PIXELS, Zoom};
use crate::layers::{density, dots};
use crate::store::{About, Manifest};
use crate::words::escape_markup;

/// The scale of zoom 0 with 512 px tiles, at the standard's 0.28 mm a pixel.
const SCALE_DENOMINATOR: f64 = 279_541_132.014_358_9;
const HALF_WORLD_METRES: f64 = EQUATOR_METRES / 2.0;
const MATRIX_SET: &str = "WebMercator512";

pub fn capabilities(about: &About, manifest: &Manifest, links: &Links) -> String {
    let matrices: String = manifest.schema().zooms().map(matrix).collect();
    let title = escape_markup(&about.name);
    let [summary, credit] = [&about.description, &about.attribution]
        .map(|text| escape_markup(text.as_deref().unwrap_or("")));
    let (url, Bounds { west, south, east, north }) =
        (escape_markup(&links.map), manifest.raster_bounds());
    let layer = |name: &str, title: &str, path: &str, styles: Vec<String>| {
        let mut listed = String::new();
        for (number, style) in styles.iter().enumerate() {
            let is_default = number == 0;
            _ = write!(
                listed,
                "\n      <Style isDefault=\"{is_default}\"><ows:Title>{style}</ows:Title><ows:Identifier>{style}</ows:Identifier></Style>"
            );
        }
        format!(
            r#"
    <Layer>
      <ows:Title>{title}</ows:Title>
      <ows:Abstract>{summary}</ows:Abstract>
      <ows:WGS84BoundingBox><ows:LowerCorner>{west} {south}</ows:LowerCorner><ows:UpperCorner>{east} {north}</ows:UpperCorner></ows:WGS84BoundingBox>
      <ows:Identifier>{name}</ows:Identifier>{listed}
      <Format>image/png</Format>
      <TileMatrixSetLink><TileMatrixSet>{MATRIX_SET}</TileMatrixSet></TileMatrixSetLink>
      <ResourceURL format="image/png" resourceType="tile" template="{url}/{path}{{Style}}/{{TileMatrix}}/{{TileCol}}/{{TileRow}}.png"/>
    </Layer>"#
        )
    };
    let mut layers = String::new();
    if manifest.has(density::NAME) {
        layers +=
            &layer(density::NAME, &title, "", Ramp::all().map(|ramp| ramp.to_string()).collect());
    }
    if manifest.has(dots::NAME) {
        let tones = [Tone::Light, Tone::Dark].map(|tone| tone.name().to_owned());
        layers += &layer(dots::NAME, &format!("{title}, as dots"), "dots:", tones.into());
    }
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<Capabilities xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1" xmlns:xlink="http://www.w3.org/1999/xlink" version="1.0.0">
  <ows:ServiceIdentification>
    <ows:Title>{title}</ows:Title>
    <ows:ServiceType>OGC WMTS</ows:ServiceType>
    <ows:ServiceTypeVersion>1.0.0</ows:ServiceTypeVersion>
    <ows:AccessConstraints>{credit}</ows:AccessConstraints>
  </ows:ServiceIdentification>
  <Contents>{layers}
    <TileMatrixSet>
      <ows:Identifier>{MATRIX_SET}</ows:Identifier>
      <ows:SupportedCRS>urn:ogc:def:crs:EPSG::3857</ows:SupportedCRS>{matrices}
    </TileMatrixSet>
  </Contents>
  <ServiceMetadataURL xlink:href="{url}/WMTSCapabilities.xml"/>
</Capabilities>
"#
    )
}

fn matrix(zoom: Zoom) -> String {
    let across = zoom.tiles_across();
    let scale = SCALE_DENOMINATOR / f64::from(across);
    format!(
        "
      <TileMatrix>
        <ows:Identifier>{zoom}</ows:Identifier>
        <ScaleDenominator>{scale}</ScaleDenominator>
        <TopLeftCorner>-{HALF_WORLD_METRES} {HALF_WORLD_METRES}</TopLeftCorner>
        <TileWidth>{TILE_PIXELS}</TileWidth><TileHeight>{TILE_PIXELS}</TileHeight>
        <MatrixWidth>{across}</MatrixWidth><MatrixHeight>{across}</MatrixHeight>
      </TileMatrix>"
    )
}
