//! `--exclude` and `--include`: which columns a name stands for.

use serde_json::{Value, json};

use crate::support::{Workspace, assert_mentions};

fn columns(workspace: &Workspace, args: &str, more: &[&str]) -> Vec<String> {
    let output = workspace.command(&format!("inspect --json {args}")).args(more).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let report: Value = serde_json::from_slice(&output.stdout).unwrap();
    report["columns"].as_object().unwrap().keys().cloned().collect()
}

#[test]
fn an_object_is_excluded_with_all_its_keys() {
    let first = r#"{"lon":1,"lat":2,"host":{"phone":"1","home":{"street":"A"}},"hostel":true}"#;
    for second in ["", r#"{"lon":3,"lat":4,"host":null}"#, r#"{"lon":3,"lat":4,"Host":"B"}"#] {
        let workspace = Workspace::with("a.jsonl", format!("{first}\n{second}"));
        assert_eq!(columns(&workspace, "a.jsonl --exclude host", &[]), ["hostel"]);
    }
}

#[test]
fn a_key_that_may_also_be_inside_a_kept_list_gets_a_warning() {
    let rows = r#"{"lon":1,"lat":2,"host":{"phone":"1"}} {"lon":1,"lat":2,"host":[{"phone":"2"}]}"#;
    let text = Workspace::with("a.jsonl", rows).succeed("inspect a.jsonl --exclude host.phone");
    assert_mentions(&text, &["warning: `host` is kept", "`host.phone`"]);
}

#[test]
fn a_name_is_excluded_in_every_letter_case_and_every_repeat() {
    let workspace = Workspace::with("a.csv", "lon,lat,phone,phone,phone_9,kind\n1,2,a,b,c,d\n");
    workspace.write("b.csv", "lon,lat,PHONE,Phone,Phone\n1,2,a,b,c\n");
    assert_eq!(columns(&workspace, "a.csv b.csv --exclude phone", &[]), ["phone_9", "kind"]);

    let geometry = json!({ "type": "Point", "coordinates": [1, 2] });
    let feature = json!({ "type": "Feature", "id": 77, "properties": { "id": 77, "n": 1 }, "geometry": geometry });
    workspace.write("c.geojson", feature.to_string());
    assert_eq!(columns(&workspace, "c.geojson --exclude id", &[]), ["n"]);
}

#[test]
fn a_name_may_hold_a_comma() {
    let workspace =
        Workspace::with("a.csv", "lon,lat,\"Name, first\",Name,\"size, m\",kind\n1,2,a,b,3,d\n");
    let left = |flag, list| columns(&workspace, "a.csv", &[flag, list]);
    assert_eq!(left("--exclude", "Name, first"), ["Name", "size, m", "kind"]);
    assert_eq!(left("--exclude", "kind,Name, first,size, m"), ["Name"]);
    assert_eq!(left("--include", "size, m,kind"), ["size, m", "kind"]);
    workspace.write("r.toml", "exclude = 'Name, first'\naggregate = 'sum:size, m,max:size, m'");
    workspace.build("a.csv --config r.toml --layers hexbins --max-zoom 1");
    let store = workspace.json("inspect map.mbtiles");
    assert_eq!(store["aggregates"], json!(["sum_size, m", "max_size, m"]));
    assert_eq!(store["columns"].get("Name, first"), None);
    assert_mentions(&workspace.fail("inspect a.csv --exclude kind,nome"), &["`nome`", "`Name`"]);
}

#[test]
fn a_flag_that_drops_the_exclusions_of_a_recipe_gets_a_warning() {
    let workspace = Workspace::with("a.csv", "lon,lat,phone,age\n1,2,a,3\n");
    workspace.write("r.toml", "exclude = ['phone']");
    let warnings = |list| {
        workspace.succeed(&format!("build a.csv -q --max-zoom 1 --config r.toml --exclude {list}"))
    };
    assert_mentions(&warnings("age"), &["warning", "r.toml", "`phone`"]);
    assert_eq!(warnings("age,phone"), "");
}
