//! `stipple serve` with a file of points, which it builds first.

use crate::support::{Server, Workspace, assert_mentions};

const PEOPLE: &str = "lon,lat,name,email\n1,2,Ada,ada@example.org\n";
/// If it were not refused, the server would fail to listen, and not run for ever.
const NOWHERE: &str = "--listen 127.0.0.1:99999";

fn served_points(workspace: &Workspace) -> String {
    Server::start(workspace, "serve people.csv").json("/maps/people/points").to_string()
}

#[test]
fn a_store_with_the_default_options_is_rebuilt() {
    let workspace = Workspace::with("people.csv", PEOPLE);
    workspace.succeed("build people.csv --threads 1 --quiet");
    workspace.write("people.csv", format!("{PEOPLE}3,4,Bo,\n"));
    assert_mentions(&served_points(&workspace), &["Ada", "Bo"]);
}

#[test]
fn a_store_with_other_options_is_served_as_it_is_until_its_input_changes() {
    for options in ["--exclude email", "--include name", "--config private.toml"] {
        let workspace = Workspace::with("people.csv", PEOPLE);
        workspace.write("private.toml", "exclude = ['email']");
        workspace.succeed(&format!("build people.csv {options}"));
        let before = workspace.read("tiles/people.mbtiles");
        let points = served_points(&workspace);
        assert!(points.contains("Ada") && !points.contains("example.org"), "{points}");
        assert_mentions(&workspace.log(), &["served as it is"]);

        workspace.write("people.csv", format!("{PEOPLE}3,4,Bo,\n"));
        let error = workspace.fail(&format!("serve people.csv {NOWHERE}"));
        assert_mentions(&error, &["people.mbtiles", "other options", "stipple build people.csv"]);
        assert!(workspace.read("tiles/people.mbtiles") == before);
    }
}

#[test]
fn a_file_that_does_not_say_how_it_was_built_is_not_replaced() {
    for row in ["stipple:origin", "stipple:format"] {
        let workspace = Workspace::with("people.csv", PEOPLE);
        workspace.succeed("build people.csv");
        let store = rusqlite::Connection::open(workspace.path("tiles/people.mbtiles")).unwrap();
        store.execute("DELETE FROM metadata WHERE name = ?", [row]).unwrap();
        assert_mentions(&workspace.fail(&format!("serve people.csv {NOWHERE}")), &["not replaced"]);
    }
}

#[test]
fn two_inputs_with_one_name_are_reported_before_either_is_built() {
    for other in ["b/people.csv", "People.tsv"] {
        let workspace = Workspace::with("a/people.csv", PEOPLE);
        workspace.write(other, PEOPLE);
        let error = workspace.fail(&format!("serve a/people.csv {other} {NOWHERE}"));
        assert_mentions(&error, &["a/people.csv", other, "Rename one"]);
        assert!(!workspace.path("tiles").exists());
    }
}
