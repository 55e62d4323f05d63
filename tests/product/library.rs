//! The Rust API gives what the command and the server give.

use serde_json::{Value, json};
use stipple::{Recipe, Store};

use crate::support::{Server, Workspace, assert_mentions, clumps, csv};

#[test]
fn it_builds_and_reads_what_the_binary_does() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(400)));
    workspace.write("shops.toml", "input = 'shops.csv'\npriority = 'value'\nmax_zoom = 8\n");
    let recipe = Recipe::load(workspace.path("shops.toml")).unwrap();
    let report = recipe.output(workspace.path("own.mbtiles")).build().unwrap();
    let by_command = workspace.build("--config shops.toml").report;
    assert_eq!(serde_json::from_str::<Value>(report.json()).unwrap()["build"], by_command["build"]);

    let store = Store::open(workspace.path("own.mbtiles")).unwrap();
    let server = Server::start(&workspace, "serve map.mbtiles");
    let over_http = |name| {
        server.get_with(&format!("/maps/map/8/137/83.{name}"), &[("accept-encoding", "gzip")]).body
    };
    assert_eq!(store.gzipped_vector_tile(8, 137, 83).unwrap(), Some(over_http("mvt")));
    assert_eq!(store.density_tile(8, 137, 83).unwrap(), Some(over_http("png")));
    assert_eq!(store.density_tile(9, 275, 167).unwrap(), None);

    let request = json!({ "k": 3, "events": [{ "type": "like", "id": 5 }] });
    let answer =
        std::thread::scope(|scope| scope.spawn(|| store.highlight(&request.to_string())).join());
    assert_eq!(
        answer.unwrap().unwrap().as_bytes(),
        server.post("/maps/map/highlight", &request).body
    );
}

#[test]
fn its_errors_name_the_cause() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(5)));
    workspace.build("shops.csv --max-zoom 2");
    let store = Store::open(workspace.path("map.mbtiles")).unwrap();
    for (error, mention) in [
        ("catagory = 'a'".parse::<Recipe>().unwrap_err(), "line 1: unknown key `catagory`"),
        (Recipe::default().build().unwrap_err(), "no input"),
        (Store::open(workspace.path("shops.csv")).unwrap_err(), "not a Stipple store"),
        (store.gzipped_vector_tile(2, 4, 0).unwrap_err(), "no tile 2/4/0"),
        (store.density_tile(200, 0, 0).unwrap_err(), "no tile 200/0/0"),
        (store.highlight(r#"{"k": 1000}"#).unwrap_err(), "`k` is not valid"),
        (store.highlight(&" ".repeat(1_000_001)).unwrap_err(), "1 MB"),
    ] {
        assert_mentions(&error.to_string(), &[mention]);
    }
}
