//! Turns PROJJSON into well-known text of version 2, which has the same content.

use std::fmt::Write;

use serde_json::Value;

/// The horizontal part of a compound system, or the source of one that is bound to WGS 84.
pub fn horizontal(system: &Value) -> Option<&Value> {
    [&system["components"][0], &system["source_crs"]].into_iter().find(|part| part.is_object())
}

/// `None` unless the system is projected or geographic, or is one of those with a shift to WGS 84.
pub fn to_wkt(system: &Value) -> Option<String> {
    if system["source_crs"].is_object() {
        return single(&system["source_crs"], &shift(system)?);
    }
    single(system, "")
}

fn single(system: &Value, shift: &str) -> Option<String> {
    let Some(conversion) = system.get("conversion") else { return geographic(system, shift) };
    (system["type"] == "ProjectedCRS").then_some(())?;
    let mut text = format!(
        "PROJCRS[{},{},CONVERSION[METHOD[{}]",
        name(system),
        geographic(&system["base_crs"], shift)?,
        name(&conversion["method"])
    );
    for parameter in conversion["parameters"].as_array()? {
        let value = parameter["value"].as_f64()?;
        _ = write!(
            text,
            ",PARAMETER[{},{value},UNIT[\"\",{}]]",
            name(parameter),
            factor(&parameter["unit"])?
        );
    }
    Some(format!("{text}]{}]", axes(system)?))
}

fn geographic(system: &Value, shift: &str) -> Option<String> {
    (system["coordinate_system"]["subtype"] == "ellipsoidal").then_some(())?;
    let datum = system.get("datum").or(system.get("datum_ensemble"))?;
    let ellipsoid = &datum["ellipsoid"];
    let metres = |key: &str| measure(ellipsoid.get(key)?, 1.0);
    let radius = metres("semi_major_axis").or_else(|| metres("radius"))?;
    let by_axes = metres("semi_minor_axis")
        .filter(|&minor| minor < radius)
        .map(|minor| radius / (radius - minor));
    let flattening = ellipsoid["inverse_flattening"].as_f64().or(by_axes).unwrap_or(0.0);
    let meridian = measure(&datum["prime_meridian"]["longitude"], 1f64.to_radians()).unwrap_or(0.0);
    Some(format!(
        "GEOGCRS[{},DATUM[{},ELLIPSOID[\"\",{radius},{flattening}]{shift}],PRIMEM[\"\",{}]{}]",
        name(system),
        name(datum),
        meridian.to_degrees(),
        axes(system)?
    ))
}

fn axes(system: &Value) -> Option<String> {
    let axis = |axis: &Value| {
        let direction = axis["direction"].as_str()?.replace(|c: char| !c.is_ascii_alphabetic(), "");
        Some(format!(",AXIS[\"\",{direction},UNIT[\"\",{}]]", factor(&axis["unit"])?))
    };
    system["coordinate_system"]["axis"].as_array()?.iter().take(2).map(axis).collect()
}

/// The `TOWGS84` node for a bound system, if its transformation to WGS 84 is a Helmert one.
fn shift(bound: &Value) -> Option<String> {
    bound["target_crs"]["name"].as_str().filter(|&name| name == "WGS 84")?;
    let method = bound["transformation"]["method"]["name"].as_str()?.to_lowercase();
    let turn = if method.starts_with("coordinate frame") { -1.0 } else { 1.0 };
    let arc_second = (1.0f64 / 3600.0).to_radians();
    // TOWGS84 has metres, arc seconds of the position vector, and parts per million.
    let units = [1.0, 1.0, 1.0, turn * arc_second, turn * arc_second, turn * arc_second, 1e-6];
    let parameters = bound["transformation"]["parameters"]
        .as_array()
        .filter(|all| matches!(all.len(), 3 | 7))?;
    let number =
        |(parameter, unit): (&Value, f64)| Some((measure(parameter, 1.0)? / unit).to_string());
    let numbers: Option<Vec<_>> = parameters.iter().zip(units).map(number).collect();
    Some(format!(",TOWGS84[{}]", numbers?.join(",")))
}

fn name(object: &Value) -> String {
    format!("\"{}\"", object["name"].as_str().unwrap_or_default().replace('"', ""))
}

/// A value with its unit in metres or radians, or a bare number in units of `usual`.
fn measure(value: &Value, usual: f64) -> Option<f64> {
    let with_unit = || Some(value["value"].as_f64()? * factor(&value["unit"])?);
    value.as_f64().map(|number| number * usual).or_else(with_unit)
}

/// The size of a unit, in metres or radians.
fn factor(unit: &Value) -> Option<f64> {
    match unit.as_str() {
        Some("degree") => Some(1f64.to_radians()),
        Some("metre" | "unity") => Some(1.0),
        _ => unit["conversion_factor"].as_f64(),
    }
}
