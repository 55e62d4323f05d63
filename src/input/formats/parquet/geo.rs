//! What a Parquet file says of its geometry: in GeoParquet's metadata, or in a column's own type.

use parquet::basic::LogicalType;
use parquet::file::metadata::FileMetaData;
use serde_json::Value;

use crate::input::error::Fault;
use crate::input::formats::columnar;
use crate::input::options::Options;
use crate::input::position::Crs;

/// The geometry columns that a file declares, with the user's options applied on top.
pub struct GeoMetadata {
    /// The geometry column to map, or else the x and y columns.
    pub position: Vec<String>,
    /// The geometry type, if the column is natively encoded as lists of coordinates.
    pub native: Option<&'static str>,
    pub crs: Option<Result<Crs, Fault>>,
    pub geometries: Vec<String>,
    /// The name prefixes of the columns that only hold the geometries' bounding boxes.
    coverings: Vec<String>,
}

impl GeoMetadata {
    pub fn read(metadata: &FileMetaData, options: &Options) -> Result<Self, Fault> {
        let entry = |key: &str| {
            metadata.key_value_metadata()?.iter().find(|entry| entry.key == key)?.value.as_deref()
        };
        let geo: Value = entry("geo")
            .map_or(Ok(Value::Null), serde_json::from_str)
            .map_err(|cause| Fault::malformed("GeoParquet", cause))?;
        let described = geo["columns"].as_object().into_iter().flatten();
        let typed = metadata.schema_descr().columns().iter().filter_map(|leaf| {
            match leaf.logical_type_ref()? {
                LogicalType::Geometry(kind) => Some((leaf.path().string(), kind.crs.clone())),
                LogicalType::Geography(kind) => Some((leaf.path().string(), kind.crs.clone())),
                _ => None,
            }
        });
        let typed: Vec<_> = typed.collect();
        let names =
            described.clone().map(|(name, _)| name).chain(typed.iter().map(|(name, _)| name));
        let geometries: Vec<String> = names.cloned().collect();
        let coverings = described.filter_map(|(_, about)| {
            Some(format!("{}.", about["covering"]["bbox"]["xmin"][0].as_str()?))
        });
        let coverings = coverings.collect();
        let mut declared =
            Self { position: Vec::new(), native: None, crs: None, coverings, geometries };
        let own =
            geo["primary_column"].as_str().or(declared.geometries.first().map(String::as_str));
        let names_axes = options.lon.is_some() || options.lat.is_some();
        let chosen = options.geometry.as_deref().or(own).filter(|_| !names_axes);
        let Some(name) = chosen.map(str::to_owned) else { return Ok(declared) };

        let about = &geo["columns"][&name];
        let own_crs =
            typed.iter().find(|(typed, _)| *typed == name).and_then(|(_, crs)| crs.as_deref());
        let own_crs =
            own_crs.map(|crs| crs.strip_prefix("projjson:").and_then(entry).unwrap_or(crs));
        declared.crs = columnar::crs(about).or_else(|| own_crs.map(Crs::parse));
        match columnar::geometry_type(about["encoding"].as_str().unwrap_or_default()) {
            Some("Point") => {
                declared.position = ["x", "y"].map(|axis| format!("{name}.{axis}")).into();
            }
            native => (declared.position, declared.native) = (vec![name], native),
        }
        Ok(declared)
    }

    pub fn covers(&self, column: &str) -> bool {
        self.coverings.iter().any(|covering| column.starts_with(covering))
    }
}
