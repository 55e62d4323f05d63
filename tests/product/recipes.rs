//! Recipes: flags in a file.

use std::path::Path;

use crate::support::{Workspace, assert_mentions, clumps, csv};

#[test]
fn a_recipe_builds_what_its_flags_build_and_a_flag_beats_it() {
    let workspace = Workspace::with("maps/shops.csv", csv(&clumps(400)));
    let recipe = "input = 'shops.csv'\nlayers = ['points', 'hexbins']\nmax_zoom = 7\ntile_points = 50\npriority = 'value'\naggregate = 'mean:value,max:value'\nstrict = true\n";
    workspace.write("maps/shops.toml", recipe);
    let flags = "maps/shops.csv --layers points,hexbins --tile-points 50 --priority value --aggregate mean:value,max:value";
    let id = |args: &str| workspace.build(args).report["build"].take();
    assert_eq!(id("--config maps/shops.toml"), id(&format!("{flags} --max-zoom 7")));
    assert_eq!(id("--config maps/shops.toml --max-zoom 5"), id(&format!("{flags} --max-zoom 5")));

    workspace.write("gap.csv", "lon,lat,value\n1,1,1\n,1,1\n");
    assert_mentions(
        &workspace.fail("build gap.csv --config maps/shops.toml"),
        &["gap.csv, line 3"],
    );
}

#[test]
fn a_wrong_key_or_value_is_given_its_line_and_a_remedy() {
    for (recipe, mention) in [
        ("\ncatagory = 'a'", "line 2: unknown key `catagory`. Did you mean `category`?"),
        ("[density]\nbandwith = 4", "Did you mean `bandwidth`?"),
        ("[density]\nbandwidth = 'wide'", "\"finer\""),
        ("[density]\nbandwidth = 500", "2 to 64"),
        ("max_zoom = 40", "line 1: a zoom is"),
        ("memory = 'lots'", "512M"),
        ("max_zoom = ", "line 1"),
    ] {
        assert_mentions(
            &Workspace::with("r.toml", recipe).fail("build a.csv --config r.toml"),
            &[mention],
        );
    }
}

#[test]
fn the_reference_recipe_has_a_working_key_for_every_flag() {
    let reference =
        std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("config/recipe.toml"))
            .unwrap();
    let workspace = Workspace::with("recipe.toml", reference.replace("\n#-", "\n"));
    let help = workspace.succeed("build --help");
    let options = help.split("Examples:").next().unwrap().split_whitespace();
    for flag in options
        .filter_map(|word| word.strip_prefix("--"))
        .filter(|flag| !["config", "help"].contains(flag))
    {
        assert_mentions(&reference, &[&format!("{} = ", flag.replace('-', "_"))]);
    }
    // With every line switched on, the recipe is accepted, and only its files are missing.
    assert_mentions(
        &workspace.fail("inspect --config recipe.toml"),
        &["districts.geojson: cannot open it"],
    );
}

#[test]
fn the_example_recipes_are_accepted() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("config");
    for name in ["listings.toml", "sidewalks.toml"] {
        let workspace = Workspace::with(name, std::fs::read(folder.join(name)).unwrap());
        assert_mentions(
            &workspace.fail(&format!("build --config {name}")),
            &[".csv: cannot open it"],
        );
    }
}
