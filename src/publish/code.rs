//! The scripts and styles of a published page, taken from the explorer's own.

use std::collections::BTreeMap;

use serde_json::json;

use crate::web;

const ENTRY: &str = "published/page.js";
const LOADER: &str = "published/loader.js";
const SHEETS: [&str; 4] =
    ["stipple.css", "map/map.css", "rows/rows.css", "published/published.css"];

pub struct Code {
    files: BTreeMap<String, &'static str>,
}

impl Code {
    pub fn new() -> Self {
        Self { files: web::files().into_iter().collect() }
    }

    /// The script that is in the page itself, and unpacks the others.
    pub fn loader(&self) -> &str {
        self.files[LOADER]
    }

    pub fn sheets(&self) -> String {
        SHEETS.map(|name| self.files[name]).concat()
    }

    /// A JSON array of each module's path and text, after those that it imports, and ending with the entry. An
    /// import names a module as `module:PATH`. MapLibre's files come first.
    pub fn modules(&self) -> Vec<u8> {
        let library = |&(name, text): &(&str, &str)| {
            let text = match web::elsewhere(name) {
                Some(url) if name.contains(".css") => format!("@import url({url});"),
                Some(url) => format!("export * from \"{url}\";"),
                None => text.to_owned(),
            };
            (name.to_owned(), text)
        };
        let mut modules = web::MAPLIBRE.iter().map(library).collect();
        self.add(ENTRY, &mut modules);
        json!(modules).to_string().into()
    }

    fn add(&self, path: &str, modules: &mut Vec<(String, String)>) {
        if modules.iter().any(|(known, _)| known == path) {
            return;
        }
        let mut text = String::new();
        for line in self.files[path].lines() {
            let is_import = line.starts_with("import ") || line.starts_with("} from ");
            match line
                .strip_suffix("\";")
                .and_then(|rest| rest.rsplit_once('"'))
                .filter(|_| is_import)
            {
                Some((start, relative)) => {
                    let imported = resolve(path, relative);
                    self.add(&imported, modules);
                    text.extend([start, "\"module:", &imported, "\";\n"]);
                }
                None => text.extend([line, "\n"]),
            }
        }
        modules.push((path.to_owned(), text));
    }
}

/// The path of the file that the module at `from` calls `relative`.
fn resolve(from: &str, relative: &str) -> String {
    let mut parts: Vec<_> = from.split('/').collect();
    parts.pop();
    for part in relative.split('/').filter(|part| *part != ".") {
        if part == ".." {
            parts.pop();
        } else {
            parts.push(part);
        }
    }
    parts.join("/")
}
