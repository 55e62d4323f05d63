//! The roles that a person would choose, in tables shaped as common exports are.

use serde_json::{Value, json};

use crate::support::{Workspace, assert_mentions};

fn report(header: &str, row: impl Fn(usize) -> String, flags: &str) -> Value {
    let rows: Vec<String> = (0..200).map(|n| format!("1,2,{}", row(n))).collect();
    Workspace::with("a", format!("lon,lat,{header}\n{}\n", rows.join("\n")))
        .json(&format!("inspect a {flags}"))
}

fn chosen(header: &str, row: impl Fn(usize) -> String) -> Value {
    let roles = &report(header, row, "")["roles"];
    json!([roles["id"], roles["label"], roles["category"]])
}

#[test]
fn roles_follow_values_as_well_as_names() {
    let complaint = |n| {
        format!(
            "{n},0{}/02/2020,Agency {},Noise {},Hall {},{n} Elm Street",
            1 + n % 3,
            n % 4,
            n % 9,
            n % 2
        )
    };
    assert_eq!(
        chosen(
            "Unique Key,Created Date,Agency Name,Complaint Type,Location Type,Incident Address",
            complaint
        ),
        json!(["Unique Key", "Incident Address", "Complaint Type"])
    );
    let sighting =
        |n| format!("{n},Animalia,Chordata,Class {},Order {},Bird {},Sample", n % 2, n % 7, n % 30);
    assert_eq!(
        chosen("gbifID,kingdom,phylum,class,order,species,type", sighting),
        json!(["gbifID", "species", "order"])
    );
    let place =
        |n| format!("x{n},Chain,Shop {n},{},sort {}", if n == 0 { "odd" } else { "" }, n % 12);
    assert_eq!(
        chosen("id,brand.names.primary,names.primary,type,categories.primary", place),
        json!([null, "names.primary", "categories.primary"])
    );
    assert_eq!(
        chosen("name,day", |n| format!("Survey,2020-01-0{}", 1 + n % 3)),
        json!([null, null, null])
    );
}

#[test]
fn a_measure_of_importance_is_the_priority_unless_that_is_turned_off() {
    let guessed = report("Einwohner", |n| n.to_string(), "");
    assert_eq!(guessed["roles"]["priority"], "Einwohner");
    assert_mentions(&guessed["notes"].to_string(), &["`Einwohner`", "--priority"]);
    assert_eq!(
        report("Einwohner", |n| n.to_string(), "--priority=")["roles"]["priority"],
        Value::Null
    );
    assert_eq!(
        report("severity", |n| format!("grade {}", n % 3), "")["roles"]["priority"],
        Value::Null
    );
}
