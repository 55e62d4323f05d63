//! A scratch folder to run the binary in.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output};

use serde_json::Value;

use super::Store;

/// The binary under test. `STIPPLE_UNDER_TEST` names another than Cargo's, such as a release's.
pub fn binary() -> String {
    std::env::var("STIPPLE_UNDER_TEST").unwrap_or_else(|_| env!("CARGO_BIN_EXE_stipple").to_owned())
}

pub struct Workspace(tempfile::TempDir);

impl Workspace {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A workspace that holds one file.
    pub fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let workspace = Self::new();
        workspace.write(name, content);
        workspace
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// What the server that was started last has logged.
    pub fn log(&self) -> String {
        String::from_utf8(self.read("server.log")).unwrap()
    }

    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `stipple` with these arguments, which are split at the spaces outside double quotes.
    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(binary());
        for (part, is_quoted) in args.split('"').zip([false, true].into_iter().cycle()) {
            command.args(if is_quoted { vec![part] } else { part.split_whitespace().collect() });
        }
        command.current_dir(self.0.path());
        command
    }

    pub fn run(&self, args: &str) -> Output {
        self.command(args).output().unwrap()
    }

    /// What a command that must succeed prints, on both streams.
    #[track_caller]
    pub fn succeed(&self, args: &str) -> String {
        let output = self.run(args);
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(output.status.success(), "`{args}` failed: {text}");
        text
    }

    /// The error of a command that must fail cleanly.
    #[track_caller]
    pub fn fail(&self, args: &str) -> String {
        let output = self.run(args);
        let text = String::from_utf8(output.stderr).unwrap();
        assert!(
            matches!(output.status.code(), Some(1 | 2)),
            "`{args}` gave {}: {text}",
            output.status
        );
        text
    }

    #[track_caller]
    pub fn json(&self, args: &str) -> Value {
        let output = self.run(&format!("{args} --json"));
        assert!(
            output.status.success(),
            "`{args}` failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// Builds `map.mbtiles`.
    #[track_caller]
    pub fn build(&self, args: &str) -> Store {
        let report = self.json(&format!("build {args} -o map.mbtiles"));
        Store::open(&self.path("map.mbtiles"), report)
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in: {text}");
    }
}

pub fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub fn gunzip(bytes: &[u8]) -> Vec<u8> {
    let mut plain = Vec::new();
    std::io::copy(&mut flate2::read::GzDecoder::new(bytes), &mut plain).unwrap();
    plain
}

/// Flips one bit, or one time in six cuts the end off. Returns what it did.
pub fn damage(bytes: &mut Vec<u8>, rng: &mut fastrand::Rng) -> String {
    // Most of an SQLite page can be empty, where a flip would test nothing.
    let mut places = std::iter::repeat_with(|| rng.usize(..bytes.len())).take(1000);
    let place = places.find(|&place| bytes[place] != 0).unwrap_or(0);
    if rng.u8(..6) == 0 {
        bytes.truncate(place);
        return format!("a cut at byte {place}");
    }
    let bit = rng.u8(..8);
    bytes[place] ^= 1 << bit;
    format!("a flip of bit {bit} of byte {place}")
}
