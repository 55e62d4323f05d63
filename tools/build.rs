//! Puts MapLibre GL JS where the binary can embed it, so that the viewer works offline.
//!
//! It comes from the folder in `STIPPLE_MAPLIBRE_DIR`, or else from `npm pack`. With neither, the
//! files are left empty and the viewer loads the same version from a public CDN.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use sha2::{Digest, Sha256};

const VERSION: &str = "6.22.0";
const FOLDER_VARIABLE: &str = "STIPPLE_MAPLIBRE_DIR";

/// Names and SHA-256 hashes.
const FILES: [(&str, &str); 3] = [
    ("maplibre-gl.css", "6ab12996c35314b14b2d5fdb0a151bc40c20a94a3b8ef02128c8e82202ce6cf2"),
    ("maplibre-gl.mjs", "69aabd76b8f12c0ea23ad7baa1aa2450bf03779260c27cec184c17db25468dbc"),
    ("maplibre-gl-worker.mjs", "14531afed0d916ee11ae33d6be255a0ed815e705f4215cf7bf742c871290f850"),
];

type Result<T> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result<()> {
    println!("cargo::rerun-if-changed=tools/build.rs");
    // Cargo sees an edit to an embedded file by itself, but not a file that is added.
    println!("cargo::rerun-if-changed=src/viewer");
    println!("cargo::rerun-if-env-changed={FOLDER_VARIABLE}");
    println!("cargo::rustc-env=MAPLIBRE_VERSION={VERSION}");
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let folder = env::var_os(FOLDER_VARIABLE).map_or_else(|| fetch(&out), |named| Ok(named.into()));
    let remedy = format!(
        "To embed it, install npm or set {FOLDER_VARIABLE} to the dist folder of maplibre-gl {VERSION}."
    );
    let contents = match folder.and_then(|folder| read_checked(&folder)) {
        Ok(contents) => contents,
        Err(cause) if env::var_os("CARGO_FEATURE_WHEEL").is_some() => {
            return Err(format!("The wheel needs MapLibre ({cause}). {remedy}").into());
        }
        Err(cause) => {
            println!(
                "cargo::warning=MapLibre is not embedded ({cause}), so the viewer will load it from a CDN. {remedy}"
            );
            vec![Vec::new(); FILES.len()]
        }
    };
    for ((name, _), content) in FILES.iter().zip(contents) {
        fs::write(out.join(name), content)?;
    }
    Ok(())
}

fn fetch(out: &Path) -> Result<PathBuf> {
    let unpacked = out.join("package/dist");
    if read_checked(&unpacked).is_ok() {
        return Ok(unpacked);
    }
    let run = |program: &str, args: &[&str]| -> Result<()> {
        let output = Command::new(program).args(args).current_dir(out).output();
        let status = output.map_err(|cause| format!("{program}: {cause}"))?.status;
        if status.success() { Ok(()) } else { Err(format!("{program} failed: {status}").into()) }
    };
    let npm = if cfg!(windows) { "npm.cmd" } else { "npm" };
    let package = format!("maplibre-gl@{VERSION}");
    run(
        npm,
        &["pack", &package, "--prefer-offline", "--fetch-retries=0", "--fetch-timeout=60000"],
    )?;
    run("tar", &["-xzf", &format!("maplibre-gl-{VERSION}.tgz")])?;
    Ok(unpacked)
}

fn read_checked(folder: &Path) -> Result<Vec<Vec<u8>>> {
    let read = |&(name, expected): &(&str, &str)| {
        let path = folder.join(name);
        let content = fs::read(&path).map_err(|cause| format!("{}: {cause}", path.display()))?;
        let hash: Vec<String> =
            Sha256::digest(&content).iter().map(|byte| format!("{byte:02x}")).collect();
        if hash.concat() != expected {
            return Err(format!("{} is not the pinned file", path.display()).into());
        }
        Ok(content)
    };
    FILES.iter().map(read).collect()
}
