//! What reaches a store is computed alike on every host.

use crate::support::{files_under, repository};

/// The platform's own versions of these differ in their last bits. `libm` has them all.
const PLATFORM_FUNCTIONS: &str = "sin cos tan sin_cos asin acos atan atan2 sinh cosh tanh asinh atanh exp exp2 exp_m1 ln ln_1p log2 log10 powf cbrt hypot";

#[test]
fn the_stages_of_a_build_use_none_of_the_platforms_functions() {
    let folders = ["build", "facets", "grid", "layers", "summary", "table", "thinning", "view"];
    let files = [
        "advice/counts.rs",
        "advice/network.rs",
        "advice/picture.rs",
        "store/manifest.rs",
        "words.rs",
    ];
    let source = repository("src");
    let paths = folders.iter().flat_map(|folder| files_under(&source.join(folder)));
    for path in
        paths.chain(files.map(|file| source.join(file))).filter(|path| !path.ends_with("tests.rs"))
    {
        let text = std::fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for name in PLATFORM_FUNCTIONS.split(' ') {
            assert!(!code.contains(&format!(".{name}(")), "{} calls {name}", path.display());
        }
    }
}
