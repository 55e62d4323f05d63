//! What several targets start from.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// A folder for this process's files.
pub fn folder() -> &'static Path {
    static FOLDER: LazyLock<tempfile::TempDir> = LazyLock::new(|| tempfile::tempdir().unwrap());
    FOLDER.path()
}

/// A store of two hundred points, with every layer and a column of each kind.
pub fn small_store() -> &'static Path {
    static PATH: LazyLock<PathBuf> = LazyLock::new(|| {
        let row = |n: usize| {
            let (lon, lat) = (2.3 + (n % 17) as f64 / 500.0, 48.8 + (n % 13) as f64 / 500.0);
            let (kind, day) = (["cafe", "bar", "shop"][n % 3], 1 + n % 28);
            format!(
                "{lon},{lat},Place {n},{kind},{},{}.5,{},2024-02-{day:02}T09:30\n",
                n % 7,
                n * 3,
                n % 5 < 2
            )
        };
        let rows: String = (0..200).map(row).collect();
        let [table, store] = ["small.csv", "small.mbtiles"].map(|name| folder().join(name));
        std::fs::write(&table, format!("lon,lat,name,kind,floors,price,open,time\n{rows}"))
            .unwrap();
        let recipe: crate::Recipe = "max_zoom = 6\ncategory = 'kind'".parse().unwrap();
        recipe.input(table).output(&store).build().unwrap();
        store
    });
    &PATH
}

/// What a page of the manual has between backticks, line by line, and then `more`.
pub fn quoted_in(page: &str, more: &[&str]) -> Vec<Vec<u8>> {
    let page = std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(page)).unwrap();
    let quoted = page.split('`').skip(1).step_by(2).flat_map(str::lines);
    quoted.chain(more.iter().copied()).map(Vec::from).collect()
}
