//! Tests every EPSG system against PROJ, by its code and by its text in each dialect of WKT and in PROJJSON.

use serde_json::Value;

use super::Crs;
use crate::grid::LonLat;

const WAYS: [&str; 5] = ["code", "WKT1_ESRI", "WKT1_GDAL", "WKT2_2019", "PROJJSON"];

/// Our distance from the nearest of PROJ's results. A code is compared only with the first, its own.
fn metres_off(crs: &Crs, case: &Value, way: &str) -> Option<f64> {
    let pair = |pair: &Value| Some(LonLat { lon: pair[0].as_f64()?, lat: pair[1].as_f64()? });
    let ours = crs.to_degrees(pair(&case["xy"])?);
    let off = |theirs: LonLat| {
        let east = ((ours.lon - theirs.lon + 180.0).rem_euclid(360.0) - 180.0)
            * theirs.lat.to_radians().cos();
        east.hypot(ours.lat - theirs.lat) * 111_320.0
    };
    let readings =
        case["readings"].as_array()?.iter().take(if way == "code" { 1 } else { WAYS.len() });
    readings.filter_map(pair).map(off).reduce(f64::min)
}

#[test]
#[ignore = "needs STIPPLE_SWEEP, the output of tools/scripts/make_sweep.py"]
fn every_system_is_right_or_warned_of_or_refused() {
    let text = std::fs::read_to_string(std::env::var("STIPPLE_SWEEP").unwrap()).unwrap();
    let cases: Vec<Value> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let (mut wrong, mut shares) = (Vec::new(), Vec::new());
    for way in WAYS {
        let (mut offered, mut accepted, mut warned, mut unchecked, mut worst) = (0, 0, 0, 0, 0f64);
        for case in cases.iter().filter(|case| !case[way].is_null()) {
            let crs = Crs::parse(
                &case[way].as_str().map_or_else(|| case[way].to_string(), str::to_owned),
            );
            offered += u32::from(case["counts"] == true);
            let Ok(crs) = crs else { continue };
            accepted += u32::from(case["counts"] == true);
            match metres_off(&crs, case, way) {
                _ if crs.warning().is_some() => warned += 1,
                Some(metres) if metres <= 25.0 => worst = worst.max(metres),
                // PROJ cannot convert a few deprecated systems whose text is also their successor's.
                None if way != "code" && case["is_deprecated"] == true => unchecked += 1,
                off => wrong.push(format!("{} by {way}: {off:.0?} m", case["code"])),
            }
        }
        println!(
            "{way}: {accepted} of {offered} projected systems, {warned} warnings in all, {unchecked} unchecked, at most {worst:.1} m off"
        );
        shares.push(f64::from(accepted) / f64::from(offered));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    assert!(shares.iter().all(|&share| share >= 0.95), "{shares:?}");
}
