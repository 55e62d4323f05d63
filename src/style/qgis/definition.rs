//! A QGIS layer definition (`.qlr`): a group with one styled layer for each map type.

use std::fmt::Write;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

use super::features;
use super::filter::{Filter, column};
use super::rules::{self, Paint, Rule};
use crate::advice::MapType;
use crate::grid::{EQUATOR_METRES, LonLat, Resolution, WORLD};
use crate::store::Manifest;
use crate::style::{Links, Resolved};
use crate::words::{escape_attribute, escape_markup};

/// Characters to escape in a URL inside a QGIS data source, which is itself a query string.
const NOT_IN_SOURCES: &AsciiSet =
    &CONTROLS.add(b'%').add(b'&').add(b'=').add(b'{').add(b'}').add(b' ');

/// The coordinate system. QGIS trusts the EPSG code only if its own `srsid` is given too.
const SYSTEM: &str =
    "<srs><spatialrefsys><srsid>3857</srsid><authid>EPSG:3857</authid></spatialrefsys></srs>";

/// The `.qlr` document, with a layer for each of `all`, and one for the features of an OGC `collection`. Only
/// that of the `shown` type is switched on.
pub fn layer_definition(
    all: &[Resolved],
    shown: MapType,
    links: &Links,
    collection: Option<&str>,
) -> String {
    let (mut tree, mut layers) = (String::new(), String::new());
    let title = escape_attribute(&all.first().map(Resolved::name).unwrap_or_default());
    for map in all {
        let Resolved { manifest, options, .. } = map;
        let credit = escape_markup(map.about.attribution.as_deref().unwrap_or(""));
        let links = links.with_look(&options.of_tiles());
        let rules = rules::of(map);
        let mut names: Vec<&str> = rules.iter().map(|rule| rule.layer).collect();
        names.dedup();
        let (url, kind, body) = if names.is_empty() {
            (links.raster(options.raster(), Resolution::Single), "raster", raster(map.opacity(1.0)))
        } else {
            (links.vector(&names, options.granularity.hexagon), "vector-tile", vector(&rules))
        };
        let [heading, subtitle] =
            [&map.colouring.heading, &map.subtitle.join("\n")].map(|text| escape_markup(text));
        let url = utf8_percent_encode(&url, NOT_IN_SOURCES);
        let ratio = if names.is_empty() { "tilePixelRatio=2&" } else { "" };
        let source = escape_markup(&format!(
            "{ratio}type=xyz&url={url}&zmax={}&zmin={}",
            manifest.max_zoom, manifest.min_zoom
        ));
        let id = format!("stipple_layer_{}", options.map_type.name());
        let name = escape_attribute(&format!("{}: {}", map.name(), options.map_type.name()));
        let checked = if options.map_type == shown { "Checked" } else { "Unchecked" };
        _ = write!(
            tree,
            "\n      <layer-tree-layer id=\"{id}\" name=\"{name}\" checked=\"Qt::{checked}\" expanded=\"0\" source=\"{source}\"/>"
        );
        _ = write!(
            layers,
            r#"
    <maplayer type="{kind}" hasScaleBasedVisibilityFlag="0">
      <id>{id}</id>
      <layername>{name}</layername>
      <title>{heading}</title>
      <abstract>{subtitle}</abstract>
      <datasource>{source}</datasource>
      <attribution>{credit}</attribution>
      {}
      {SYSTEM}{body}
    </maplayer>"#,
            extent(manifest)
        );
    }
    if let Some((map, collection)) = all.first().zip(collection) {
        let (entry, layer) = features::layer(map, &links.root, collection);
        tree += &entry;
        layers += &layer;
    }
    format!(
        r#"<!DOCTYPE qgis-layer-definition>
<qlr>
  <layer-tree-group name="" checked="Qt::Checked" expanded="1">
    <layer-tree-group name="{title}" checked="Qt::Checked" expanded="1">{tree}
    </layer-tree-group>
  </layer-tree-group>
  <maplayers>{layers}
  </maplayers>
</qlr>
"#
    )
}

fn extent(manifest: &Manifest) -> String {
    let bounds = manifest.padded_bounds();
    let metres = |lon, lat| {
        let (x, y) = LonLat { lon, lat }.to_world();
        ((x / WORLD - 0.5) * EQUATOR_METRES, (0.5 - y / WORLD) * EQUATOR_METRES)
    };
    let ((west, south), (east, north)) =
        (metres(bounds.west, bounds.south), metres(bounds.east, bounds.north));
    format!(
        "<extent><xmin>{west}</xmin><ymin>{south}</ymin><xmax>{east}</xmax><ymax>{north}</ymax></extent>"
    )
}

fn raster(opacity: f64) -> String {
    format!(
        r#"
      <provider>wms</provider>
      <pipe><rasterrenderer type="singlebandcolordata" band="1" opacity="{opacity}" alphaBand="-1"/></pipe>"#
    )
}

fn vector(rules: &[Rule]) -> String {
    let (mut symbols, mut labels) = (String::new(), String::new());
    for rule in rules {
        let (list, geometry, body) = match &rule.paint {
            Paint::Circle { colour, opacity, radius } => {
                let (size, colour) = ((2.0 * radius).to_string(), colour.to_string());
                let options = [
                    ("name", "circle"),
                    ("color", &colour),
                    ("outline_style", "no"),
                    ("size", &size),
                    ("size_unit", "Pixel"),
                ];
                (&mut symbols, 0, symbol("marker", "SimpleMarker", *opacity, &options))
            }
            Paint::Fill { colour, opacity, outline } => {
                let [colour, outline] = [colour, outline].map(ToString::to_string);
                let options = [
                    ("color", &*colour),
                    ("outline_color", &outline),
                    ("outline_width", "1"),
                    ("outline_width_unit", "Pixel"),
                ];
                (&mut symbols, 2, symbol("fill", "SimpleFill", *opacity, &options))
            }
            Paint::Label { field, second_line, colour, halo, size, weight } => {
                // Font weights are on Qt 6's scale. Qt 5, whose weights end at 99, keeps seven bits: 700 is
                // still bold there, but 400 would be thin. In both, -1 is the regular weight.
                let (boldness, style) = if *weight > 4 { (700, "Bold") } else { (-1, "Regular") };
                let lines = second_line
                    .as_ref()
                    .map(|line| format!("concat({}, '\\n', {line})", column(field)));
                let is_expression = u8::from(lines.is_some());
                let field = escape_attribute(lines.as_ref().unwrap_or(field));
                let text = format!(
                    r#"fieldName="{field}" isExpression="{is_expression}" fontSize="{size}" fontSizeUnit="Pixel" fontWeight="{boldness}" namedStyle="{style}" textColor="{colour}" textOpacity="1""#
                );
                let buffer = format!(
                    r#"<text-buffer bufferDraw="1" bufferSize="3" bufferSizeUnits="Pixel" bufferColor="{halo}" bufferOpacity="1"/>"#
                );
                let placement = format!(
                    r#"<placement placement="1" quadOffset="4" priority="{weight}"/><rendering drawLabels="1"/>"#
                );
                let settings = format!(
                    "<settings><text-style {text}>{buffer}</text-style>{placement}</settings>"
                );
                (&mut labels, 0, settings)
            }
        };
        let name = escape_markup(&rule.name);
        let filter = escape_attribute(&Filter::All(rule.filter.clone()).to_qgis());
        let [from, to] = [rule.zooms.0, rule.zooms.1].map(|zoom| zoom.map_or(-1, i32::from));
        _ = write!(
            list,
            "\n        <style name=\"{name}\" layer=\"{}\" geometry=\"{geometry}\" enabled=\"1\" expression=\"{filter}\" min-zoom=\"{from}\" max-zoom=\"{to}\">{body}</style>",
            rule.layer
        );
    }
    format!(
        r#"
      <renderer type="basic"><styles>{symbols}
      </styles></renderer>
      <labeling type="basic"><styles>{labels}
      </styles></labeling>"#
    )
}

fn symbol(kind: &str, class: &str, opacity: f64, options: &[(&str, &str)]) -> String {
    let mut listed = String::new();
    for (name, value) in options {
        _ = write!(listed, r#"<Option type="QString" name="{name}" value="{value}"/>"#);
    }
    format!(
        r#"<symbols><symbol name="0" type="{kind}" alpha="{opacity}"><layer class="{class}" enabled="1"><Option type="Map">{listed}</Option></layer></symbol></symbols>"#
    )
}
