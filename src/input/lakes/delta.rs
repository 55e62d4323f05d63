//! Replays a Delta table's log, from its last checkpoint, to find its current files.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use serde_json::Value;

use crate::input::error::Fault;
use crate::input::formats::read_texts;
use crate::input::place::name_of;
use crate::storage;

pub const LOG: &str = "_delta_log";

/// `log` has the paths of the files in the log of the table at `root`.
pub fn current_files(root: &Path, log: &[PathBuf]) -> Result<BTreeSet<PathBuf>, Fault> {
    let (mut commits, mut checkpoints) = (BTreeMap::new(), BTreeMap::<u64, Vec<&Path>>::new());
    for path in log.iter().filter(|path| path.parent().is_some_and(|folder| folder.ends_with(LOG)))
    {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some((version, kind)) = name.split_once('.') else { continue };
        match (version.parse::<u64>(), kind) {
            (Ok(version), "json") => _ = commits.insert(version, path),
            (Ok(version), _) if kind.starts_with("checkpoint.") && kind.ends_with(".parquet") => {
                checkpoints.entry(version).or_default().push(path);
            }
            _ => {}
        }
    }
    let in_file = |path: &Path, fault| Fault::In { member: name_of(path), fault: Box::new(fault) };
    let (mut table, mut next) = (Table::default(), 0);
    if let Some((version, parts)) = checkpoints.iter().rfind(|(_, parts)| is_whole(parts)) {
        parts.iter().try_for_each(|part| table.load(part).map_err(|fault| in_file(part, fault)))?;
        next = version + 1;
    }
    for (expected, (&version, path)) in (next..).zip(commits.range(next..)) {
        if version != expected {
            return Err(refusal("a gap in its log"));
        }
        table.apply(path).map_err(|fault| in_file(path, fault))?;
    }
    table.check()?;
    Ok(table
        .files
        .keys()
        .map(|name| root.join(&*percent_decode_str(name).decode_utf8_lossy()))
        .collect())
}

/// Whether a checkpoint has all its parts. One of several is named `VERSION.checkpoint.PART.PARTS.parquet`.
fn is_whole(parts: &[&Path]) -> bool {
    let name = parts[0].file_name().unwrap_or_default().to_string_lossy();
    match name.split('.').collect::<Vec<_>>()[..] {
        [_, _, _, count, _] => count.parse() == Ok(parts.len()),
        _ => true,
    }
}

#[derive(Default)]
struct Table {
    /// Each current file's URL, relative to the table, and whether some of its rows are marked as deleted.
    files: BTreeMap<String, bool>,
    schema: String,
    is_partitioned: bool,
}

impl Table {
    fn load(&mut self, checkpoint: &Path) -> Result<(), Fault> {
        let texts = |leaf| read_texts(checkpoint, leaf);
        if !texts("sidecar.path")?.is_empty() {
            return Err(refusal("checkpoints of version 2"));
        }
        let has_marks = !texts("add.deletionVector.storageType")?.is_empty();
        self.files.extend(texts("add.path")?.into_iter().map(|path| (path, has_marks)));
        self.schema.extend(texts("metaData.schemaString")?);
        self.is_partitioned |= !texts("metaData.partitionColumns.list.element")?.is_empty();
        Ok(())
    }

    fn apply(&mut self, commit: &Path) -> Result<(), Fault> {
        let bytes = storage::read(commit).map_err(Fault::Open)?;
        let actions: Result<Vec<Value>, _> =
            serde_json::Deserializer::from_slice(&bytes).into_iter().collect();
        let actions = actions.map_err(|cause| Fault::malformed("JSON", cause))?;
        // A commit that marks rows as deleted both removes their file and adds it again.
        for path in actions.iter().filter_map(|action| action["remove"]["path"].as_str()) {
            self.files.remove(path);
        }
        for action in &actions {
            if let Some(path) = action["add"]["path"].as_str() {
                self.files.insert(path.to_owned(), !action["add"]["deletionVector"].is_null());
            } else if let Some(schema) = action["metaData"]["schemaString"].as_str() {
                schema.clone_into(&mut self.schema);
                self.is_partitioned = !action["metaData"]["partitionColumns"][0].is_null();
            }
        }
        Ok(())
    }

    /// Refuses a table whose current files are still not its rows.
    fn check(&self) -> Result<(), Fault> {
        let names = || self.files.keys();
        Err(refusal(if self.schema.is_empty() {
            "no start to its log"
        } else if self.files.values().any(|&has_marks| has_marks) {
            "deletion vectors"
        } else if self.schema.contains("delta.columnMapping.physicalName") {
            "column mapping"
        } else if names()
            .any(|name| name.contains("://") || name.starts_with('/') || name.starts_with("file:"))
        {
            "files outside its folder"
        } else if self.is_partitioned
            && names().any(|name| !name.contains('=') && !name.contains("%3D"))
        {
            "partitions that its folders do not name"
        } else {
            return Ok(());
        }))
    }
}

fn refusal(feature: &str) -> Fault {
    Fault::Told(format!(
        "it is in a Delta table with {feature}, which Stipple cannot follow. Export the table as Parquet with Spark or DuckDB's delta_scan, or give its rows to the Python package"
    ))
}
