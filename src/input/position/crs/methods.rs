//! Converts a projection's method and parameters, as WKT names them, to a PROJ string.
//!
//! ESRI, OGC and EPSG each have their own names. Whatever is not known here is refused.

use std::fmt::Write;

/// One method a line: PROJ's name, then its WKT names in lower case without punctuation.
const METHODS: &str = "
    tmerc transversemercator gausskruger transversemercatorcomplex transversemercatorsouthorientated
    lcc lambertconformalconic lambertconformalconic1sp lambertconformalconic2sp lambertconicconformal1sp lambertconicconformal2sp lambertconicconformal2spmichigan
    aea albers albersconicequalarea albersequalarea
    laea lambertazimuthalequalarea
    cass cassini cassinisoldner
    poly polyconic americanpolyconic
    sterea doublestereographic obliquestereographic
    stere stereographic stereographicnorthpole stereographicsouthpole polarstereographic polarstereographicvarianta polarstereographicvariantb
    merc mercator mercator1sp mercator2sp mercatorvarianta mercatorvariantb
    omerc hotineobliquemercator hotineobliquemercatorazimuthcenter hotineobliquemercatorazimuthnaturalorigin rectifiedskeworthomorphiccenter rectifiedskeworthomorphicnaturalorigin hotineobliquemercatorvarianta hotineobliquemercatorvariantb
    krovak krovak krovaknorthorientated
    eqc equidistantcylindrical equirectangular platecarree
    cea cylindricalequalarea lambertcylindricalequalarea
    eqdc equidistantconic
    aeqd azimuthalequidistant
    moll mollweide
    robin robinson
    sinu sinusoidal
    mill millercylindrical
    eqearth equalearth";

const PARAMETERS: &str = "
    x_0 falseeasting eastingatfalseorigin eastingatprojectioncentre
    y_0 falsenorthing northingatfalseorigin northingatprojectioncentre
    lon_0 centralmeridian longitudeofcenter longitudeoforigin longitudeofnaturalorigin longitudeoffalseorigin longitudeofprojectioncentre
    lat_0 latitudeoforigin latitudeofcenter centralparallel latitudeofnaturalorigin latitudeoffalseorigin latitudeofprojectioncentre
    lat_1 standardparallel1 latitudeof1ststandardparallel latitudeofstandardparallel
    lat_2 standardparallel2 latitudeof2ndstandardparallel
    k_0 scalefactor scalefactoratnaturalorigin scalefactoroninitialline scalefactoratprojectioncentre scalefactoronpseudostandardparallel ellipsoidscalefactor
    alpha azimuth azimuthofinitialline azimuthatprojectioncentre colatitudeofconeaxis
    gamma rectifiedgridangle xyplanerotation anglefromrectifiedtoskewgrid
    pseudo pseudostandardparallel1 latitudeofpseudostandardparallel
    x_scale xscale
    y_scale yscale";

fn look_up(table: &'static str, name: &str) -> Option<&'static str> {
    let mut rows = table.lines().map(str::split_whitespace);
    rows.find(|row| row.clone().skip(1).any(|known| known == name))?.next()
}

/// What a parameter is measured in.
pub enum Measure {
    Length,
    Angle,
    Ratio,
}

pub fn parameter(name: &str) -> Option<(&'static str, Measure)> {
    let key = look_up(PARAMETERS, name)?;
    Some(match key {
        "x_0" | "y_0" => (key, Measure::Length),
        "k_0" | "x_scale" | "y_scale" => (key, Measure::Ratio),
        _ => (key, Measure::Angle),
    })
}

/// Projection parameters by their PROJ names, in metres and degrees.
pub struct Parameters(pub Vec<(&'static str, f64)>);

impl Parameters {
    fn get(&self, key: &str) -> Option<f64> {
        self.0.iter().find(|known| known.0 == key).map(|known| known.1)
    }

    fn take(&mut self, key: &str) -> Option<f64> {
        let value = self.get(key);
        self.0.retain(|known| known.0 != key);
        value
    }

    fn rename(&mut self, from: &str, to: &'static str) {
        let value = self.take(from);
        self.0.extend(value.map(|value| (to, value)));
    }

    fn or_insert(&mut self, key: &'static str, value: Option<f64>) {
        self.0.extend(value.filter(|_| self.get(key).is_none()).map(|value| (key, value)));
    }
}

/// The PROJ string for a method. `axes` has the initials of the WKT's axis directions (`sw`), or is empty.
pub fn projection(method: &str, mut given: Parameters, axes: &str) -> Option<String> {
    let mut proj = look_up(METHODS, method)?;
    let mut flags = "";
    let near =
        |value: Option<f64>, wanted: f64| value.is_some_and(|value| (value - wanted).abs() < 1e-6);
    match proj {
        // ESRI writes a south-oriented system with a negative scale factor.
        "tmerc"
            if method.contains("south") || given.get("k_0").is_some_and(|scale| scale < 0.0) =>
        {
            let scale = given.take("k_0").map(f64::abs);
            given.or_insert("k_0", scale);
            flags = "+axis=wsu";
        }
        "lcc" => given.or_insert("lat_1", given.get("lat_0")),
        "merc" | "eqc" | "cea" => given.rename("lat_1", "lat_ts"),
        "stere" if method != "stereographic" => {
            let parallel = given.take("lat_1").or(given.take("lat_0"))?;
            given.0.extend([("lat_0", 90f64.copysign(parallel)), ("lat_ts", parallel)]);
        }
        "omerc"
            if near(given.get("alpha"), 90.0)
                && is_centred(method)
                && given.get("gamma").is_none_or(|gamma| near(Some(gamma), 90.0)) =>
        {
            given.0.retain(|known| !matches!(known.0, "alpha" | "gamma"));
            proj = "somerc";
        }
        "omerc" => {
            given.rename("lon_0", "lonc");
            flags = if is_centred(method) { "" } else { "+no_uoff" };
        }
        "krovak" => {
            let turn = [given.take("x_scale"), given.take("y_scale"), given.take("gamma")];
            let is_turned = |by: [f64; 3]| turn.iter().zip(by).all(|(given, by)| near(*given, by));
            flags = match () {
                () if is_turned([1.0, 1.0, 0.0]) || axes == "sw" => "+axis=swu",
                () if is_turned([-1.0, 1.0, 90.0]) || axes == "en" => "",
                () => return None,
            };
            given.take("pseudo").filter(|&parallel| near(Some(parallel), 78.5))?;
        }
        _ => {}
    }
    let is_upright =
        matches!(axes, "" | "en" | "ne") || near(given.get("lat_0").map(f64::abs), 90.0);
    let is_known = ["pseudo", "x_scale", "y_scale"].iter().all(|key| given.get(key).is_none());
    let mut text = format!("+proj={proj} {flags}");
    for (key, value) in &given.0 {
        _ = write!(text, " +{key}={value}");
    }
    (is_known && (is_upright || flags.starts_with("+axis"))).then_some(text)
}

/// Whether an oblique Mercator's false origin is its centre.
fn is_centred(method: &str) -> bool {
    method.ends_with("center") || method.ends_with("variantb")
}
