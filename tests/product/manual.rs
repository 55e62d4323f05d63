//! What the manual and `--help` say is so.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::support::tokens::{SECRET, root_for};
use crate::support::workspace::gzip;
use crate::support::{Server, Workspace, assert_mentions, clumps, files_under, repository};

const COMMANDS: [&str; 13] = [
    "demo",
    "build",
    "update",
    "serve",
    "link",
    "inspect",
    "verify",
    "export",
    "render",
    "publish",
    "upgrade",
    "advise",
    "completions",
];

fn pages() -> Vec<(PathBuf, String)> {
    let mut paths = files_under(&repository("docs"));
    paths.retain(|path| path.extension().unwrap() == "md");
    paths.push(repository("README.md"));
    paths.into_iter().map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

/// Every file that an example names.
fn example_files() -> Workspace {
    let mut listings = "lon,lat,name,room_type,number_of_reviews,price\n".to_owned();
    for point in clumps(60) {
        let (lon, lat, id, kind) = (point.lon, point.lat, point.id, point.category);
        writeln!(listings, "{lon},{lat},Room {id},{kind},{},{}", id % 7, 40 + id).unwrap();
    }
    let workspace = Workspace::with("listings.csv", listings);
    let quake = r#"{"type":"Feature","properties":{"mag":5},"geometry":{"type":"Point","coordinates":[1,2]}}"#;
    workspace.write("quakes.geojson.gz", gzip(quake));
    let district = r#"{"type":"Feature","properties":{"name":"All"},"geometry":{"type":"Polygon","coordinates":[[[13,52],[15,52],[14,54]]]}}"#;
    workspace.write("districts.geojson", district);
    let recipe = std::fs::read(repository("config/listings.toml")).unwrap();
    workspace.write("config/listings.toml", &recipe);
    workspace.write("recipe.toml", &recipe);
    workspace.succeed("build listings.csv");
    let shops = "sku,lon,lat,chain,status\na,1,2,Aldo,open\nb,2,2,Berg,closed\nc,3,2,Berg,open\n";
    workspace.write("shops.csv", shops);
    workspace.write("changes.csv", shops.replace(",2,", ",3,"));
    workspace.write("secret.txt", SECRET);
    workspace.succeed("build shops.csv --key sku");
    for copy in ["a.mbtiles", "maps/b.mbtiles"] {
        workspace.write(copy, workspace.read("tiles/listings.mbtiles"));
    }
    workspace
}

fn without_comment_or_redirection(line: &str) -> &str {
    let mut is_quoted = false;
    let ends_command = |letter| {
        is_quoted ^= letter == '"';
        !is_quoted && "#>".contains(letter)
    };
    line.split(ends_command).next().unwrap().trim()
}

#[test]
fn every_example_command_works() {
    let workspace = example_files();
    let helps = COMMANDS.map(|command| workspace.succeed(&format!("{command} --help")));
    for help in &helps {
        assert_mentions(help, &["Examples:\n  stipple "]);
    }
    let texts: Vec<String> = pages().into_iter().map(|page| page.1).chain(helps).collect();
    let lines = texts.iter().flat_map(|text| text.lines());
    let commands = lines.filter_map(|line| line.trim_start().strip_prefix("stipple "));
    let mut commands: Vec<_> = commands.map(without_comment_or_redirection).collect();
    // These need a database or a web server, or never end. The recipe's own test runs its commands.
    commands.retain(|command| !command.starts_with("build") || !command.contains("://"));
    commands.retain(|command| !command.contains("--follow"));
    commands.sort_unstable();
    commands.dedup();
    assert!(commands.len() > 20);
    for command in commands {
        if command.starts_with("serve") || command.starts_with("demo") {
            let mut words: Vec<_> = command.split_whitespace().collect();
            if let Some(flag) = words.iter().position(|&word| word == "--listen") {
                words.drain(flag..flag + 2);
            }
            let root = if command.contains("--secret-file") {
                root_for("shops", None)
            } else {
                String::new()
            };
            let maps = Server::start(&workspace, &words.join(" ")).json(&format!("{root}/maps"));
            assert!(maps["maps"][0]["points"].as_u64() > Some(0), "{command}");
        } else {
            let output = workspace.run(command);
            assert!(output.status.success(), "{command}: {output:?}");
        }
    }
}

#[test]
fn completions_know_every_command_and_flag() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = Workspace::new().succeed(&format!("completions {shell}"));
        assert_mentions(&script, &COMMANDS);
        assert_mentions(&script, &["tile-points", "public-url"]);
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (page, text) in pages() {
        let links = text.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.starts_with("https://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let content = std::fs::read(&target).unwrap_or_else(|_| panic!("{link} is missing"));
            let is_heading = |line: &str| {
                line.starts_with('#')
                    && line.trim_start_matches(['#', ' ']).to_lowercase().replace(' ', "-")
                        == anchor
            };
            assert!(
                anchor.is_empty() || String::from_utf8_lossy(&content).lines().any(is_heading),
                "{link}"
            );
        }
    }
}

#[test]
fn a_module_imports_only_those_listed_after_it() {
    let page = std::fs::read_to_string(repository("docs/architecture.md")).unwrap();
    let order: Vec<_> =
        page.lines().filter_map(|row| row.strip_prefix("| `")?.split('`').next()).collect();
    for path in files_under(&repository("src")) {
        let module =
            Path::new(path.strip_prefix(repository("src")).unwrap().iter().next().unwrap());
        let module = module.file_stem().unwrap().to_str().unwrap();
        if path.extension().unwrap() != "rs" || ["lib", "main", "testing"].contains(&module) {
            continue;
        }
        let place = order.iter().position(|&listed| listed == module).expect(module);
        let source = std::fs::read_to_string(&path).unwrap();
        for rest in source.split("crate::").skip(1) {
            let end = if rest.starts_with('{') { "}" } else { ":;" };
            let names = rest.split(|c| end.contains(c)).next().unwrap().split(['{', ',', ' ']);
            for name in names {
                assert!(!order[..place].contains(&name), "{} imports {name}", path.display());
            }
        }
    }
}
