//! The layer of a `.qlr` that has the points as features, with an attribute table.

use crate::grid::Bounds;
use crate::style::Resolved;
use crate::words::{escape_attribute, escape_markup};

const ID: &str = "stipple_layer_features";

/// The layer's entry in the tree, and its definition. It is off, since drawing it downloads every point in view.
pub fn layer(map: &Resolved, root: &str, collection: &str) -> (String, String) {
    let quoted = |text: &str| text.replace('\\', "\\\\").replace('\'', "\\'");
    let source = escape_attribute(&format!(
        "pageSize='10000' pagingEnabled='true' restrictToRequestBBOX='1' typename='{}' url='{}/ogc/'",
        quoted(collection),
        quoted(root)
    ));
    let name = escape_attribute(&format!("{}: features", map.name()));
    let credit = escape_markup(map.about.attribution.as_deref().unwrap_or(""));
    let Bounds { west, south, east, north } = map.manifest.padded_bounds();
    let entry = format!(
        "\n      <layer-tree-layer id=\"{ID}\" name=\"{name}\" checked=\"Qt::Unchecked\" expanded=\"0\" providerKey=\"OAPIF\" source=\"{source}\"/>"
    );
    let definition = format!(
        r#"
    <maplayer type="vector" geometry="Point" wkbType="Point" hasScaleBasedVisibilityFlag="0">
      <id>{ID}</id>
      <layername>{name}</layername>
      <datasource>{source}</datasource>
      <attribution>{credit}</attribution>
      <extent><xmin>{west}</xmin><ymin>{south}</ymin><xmax>{east}</xmax><ymax>{north}</ymax></extent>
      <srs><spatialrefsys><srsid>3452</srsid><authid>EPSG:4326</authid></spatialrefsys></srs>
      <provider>OAPIF</provider>
    </maplayer>"#
    );
    (entry, definition)
}
