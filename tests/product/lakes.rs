//! Folders that are tables of Delta Lake, Iceberg or Hudi, and addresses in place of paths.

use serde_json::{Value, json};

use crate::support::files::{parquet, zip};
use crate::support::{Workspace, assert_mentions, clumps};

/// A table with a file of 3 rows, one of 4 and one of 5, and these commits in its log.
fn delta(commits: &[Vec<Value>]) -> Workspace {
    let workspace = Workspace::new();
    for (name, rows) in [("a", 3), ("b c", 4), ("d", 5)] {
        workspace.write(&format!("table/{name}.parquet"), parquet(&clumps(rows), None));
    }
    for (version, actions) in commits.iter().enumerate().filter(|(_, actions)| !actions.is_empty())
    {
        let lines: Vec<_> = actions.iter().map(Value::to_string).collect();
        workspace.write(&format!("table/_delta_log/{version:020}.json"), lines.join("\n"));
    }
    workspace
}

fn action(kind: &str, name: &str) -> Value {
    json!({ kind: { "path": format!("{name}.parquet") } })
}

fn created(schema: &str) -> Vec<Value> {
    vec![
        json!({ "metaData": { "schemaString": schema, "partitionColumns": [] } }),
        action("add", "a"),
    ]
}

#[test]
fn a_delta_table_gives_only_its_current_files() {
    let workspace = delta(&[created("{}"), vec![action("add", "b%20c"), action("remove", "a")]]);
    for input in ["table", "./table/", "table/*.parquet"] {
        assert_eq!(workspace.json(&format!("inspect {input}"))["points"], 4, "{input}");
    }
    assert_eq!(workspace.json("inspect table/d.parquet")["points"], 5);
}

#[test]
fn a_table_in_an_archive_is_refused() {
    let rows = ("t/data/a.parquet", parquet(&clumps(3), None));
    for log in ["t/_delta_log/0.json", "t/.hoodie/hoodie.properties", "t/metadata/v1.metadata.json"]
    {
        let workspace = Workspace::with("t.zip", zip(&[rows.clone(), (log, b"{}".into())]));
        assert_mentions(&workspace.fail("inspect t.zip"), &["deleted", "Unpack"]);
    }
}

#[test]
fn a_table_whose_files_are_not_its_rows_is_refused_with_a_remedy() {
    let marked = json!({ "add": { "path": "a.parquet", "deletionVector": { "cardinality": 1 } } });
    for (commits, cause) in [
        (vec![created("{}"), vec![marked, action("remove", "a")]], "deletion vectors"),
        (vec![created("delta.columnMapping.physicalName")], "column mapping"),
        (vec![created("{}"), vec![], vec![action("add", "d")]], "a gap in its log"),
    ] {
        assert_mentions(&delta(&commits).fail("inspect table"), &["Delta", cause, "Export"]);
    }
    for (marker, name) in
        [("metadata/00001-a.metadata.json", "Iceberg"), (".hoodie/hoodie.properties", "Hudi")]
    {
        let workspace = Workspace::with("table/data/a.parquet", parquet(&clumps(3), None));
        assert_eq!(workspace.json("inspect table")["points"], 3);
        workspace.write(&format!("table/{marker}"), "{}");
        assert_mentions(&workspace.fail("inspect table"), &[name, "Export"]);
    }
}

#[test]
fn an_address_that_is_not_read_is_refused_by_name_and_makes_no_folder() {
    let workspace = Workspace::with("a.csv", "lon,lat\n1,2\n");
    workspace.build("a.csv --max-zoom 1");
    workspace.write("r.toml", "input = 'a.csv'\noutput = 'wasbs://box/m.mbtiles'");
    let before = workspace.list("");
    for (command, word) in [
        ("build a.csv -o s3a://bucket/m.mbtiles", "S3"),
        ("build a.csv -o s3:/bucket/m.mbtiles", "S3"),
        ("stage put a.csv s3:/bucket/a.csv", "two slashes"),
        ("build a.csv -o gs:/bucket/m.mbtiles", "gs:"),
        ("build a.csv -o gs://bucket/m.mbtiles", "gs:"),
        ("build --config ./r.toml", "wasbs:"),
        ("build abfss://me:hush@box/a.csv", "abfss:"),
        ("build a.csv --areas hdfs://name/areas.fgb", "hdfs:"),
        ("export map.mbtiles dbfs:/maps/m.pmtiles", "dbfs:"),
        ("render map.mbtiles s3://bucket/m.png", "s3:"),
        ("serve ftp://host/maps", "ftp:"),
        ("stage start r.toml --work gs://bucket/work --partitions 2", "gs:"),
        ("stage put s3a://me:hush@bucket/a.csv copy.csv", "s3a:"),
        ("stage put a.csv s3a://me:hush@bucket/a.csv", "credentials"),
    ] {
        let said = workspace.fail(command);
        assert!(said.contains(word) && !said.contains("hush"), "{command}: {said}");
    }
    assert_eq!(workspace.list(""), before);
}
