//! Joins libFuzzer to the targets in `src/fuzzing`.

/// Defines a program that fuzzes the target of the program's own name, from that target's seeds.
#[macro_export]
macro_rules! target {
    () => {
        libfuzzer_sys::fuzz_target!(
            init: $crate::seed(env!("CARGO_BIN_NAME")),
            |bytes: &[u8]| stipple::fuzzing::run(env!("CARGO_BIN_NAME"), bytes)
        );
    };
}

/// Writes a target's seeds into the corpus, which is the first folder among the arguments.
pub fn seed(name: &str) {
    if let Some(corpus) = std::env::args().map(std::path::PathBuf::from).find(|path| path.is_dir())
    {
        stipple::fuzzing::write_seeds(name, &corpus);
    }
}
