//! The parts of the reader depend on each other in one direction only.

use std::collections::BTreeSet;
use std::path::Path;

/// Each may use only those before it.
const ORDER: &str = "place limits cell delimiter members skipped error guard number source text files position options \
                     record columns totals layout survey batch formats intake";

/// The parts of `input` that a file, or the files of a folder, name.
fn used(path: &Path, is_top: bool) -> BTreeSet<String> {
    if path.is_dir() {
        let paths = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
        return paths.flat_map(|path| used(&path, is_top && path.ends_with("mod.rs"))).collect();
    }
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap()).into_owned();
    let text = text.split("#[cfg(test)]\nmod tests").next().unwrap();
    let text = if is_top { text.replace("super::", "crate::input::") } else { text.to_owned() };
    let names = |rest: &str| match rest.strip_prefix('{') {
        Some(list) => {
            list.split('}').next().unwrap().split(',').map(|name| name.trim().to_owned()).collect()
        }
        None => vec![rest.split(|c: char| !c.is_alphanumeric()).next().unwrap().to_owned()],
    };
    text.split("crate::input::").skip(1).flat_map(names).collect()
}

#[test]
fn the_reader_has_no_circle() {
    let order: Vec<&str> = ORDER.split(' ').collect();
    for entry in Path::new(env!("CARGO_MANIFEST_DIR")).join("src/input").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        if name != "mod" {
            let allowed = &order[..=order.iter().position(|known| *known == name).unwrap()];
            let later: Vec<_> =
                used(&path, true).into_iter().filter(|part| !allowed.contains(&&**part)).collect();
            assert!(later.is_empty(), "{name} uses {later:?}");
        }
    }
}
