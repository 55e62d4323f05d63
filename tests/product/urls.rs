//! A URL as input. `tests/oracles/test_sources.py` has TLS and Postgres.

use crate::support::web::{response, serve};
use crate::support::workspace::gzip;
use crate::support::{Workspace, assert_mentions, clumps, csv, repository};

#[test]
fn a_url_gives_the_store_that_its_file_does() {
    let text = csv(&clumps(300));
    let parquet = std::fs::read(repository("tests/fixtures/types.parquet")).unwrap();
    let workspace = Workspace::with("a.csv", &text);
    workspace.write("a.parquet", &parquet);
    let url = serve(move |head| match head.split(' ').nth(1).unwrap() {
        "/old%20shops.csv.gz?a=1,2" => response("302 Found", "Location: /new\r\n", ""),
        "/new" => response("200 OK", "", gzip(&text)),
        _ => response("200 OK", "", &parquet),
    });
    for (file, path, store) in
        [("a.csv", "old shops.csv.gz?a=1,2", "old shops"), ("a.parquet", "data/", "data")]
    {
        let report = workspace.json(&format!("build \"{url}/{path}\" --max-zoom 3"));
        assert_eq!(report["build"], workspace.json(&format!("build {file} --max-zoom 3"))["build"]);
        assert!(workspace.path(&format!("tiles/{store}.mbtiles")).exists());
    }
}

#[test]
fn a_download_that_fails_says_why_and_shows_no_secret() {
    let text = csv(&clumps(9000));
    let url = serve(move |head| match head.split([' ', '?']).nth(1).unwrap() {
        "/cut" => {
            let whole = response("200 OK", "", &text);
            let end = whole[..whole.len() - 99].iter().rposition(|&byte| byte == b'\n').unwrap();
            whole[..=end].to_vec()
        }
        "/chunks" => {
            b"HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nc\r\nlon,lat\n1,2\n\r\n".to_vec()
        }
        "/loop" => response("302 Found", "Location: /loop?hush\r\n", ""),
        "/page" => response("200 OK", "", "<html></html>"),
        "/locked" => response("403 Forbidden", "", "hush"),
        "/good" => response("200 OK", "", &text),
        _ => response("404 Not Found", "", ""),
    });
    let workspace = Workspace::new();
    let build = |path| {
        format!(
            "build {}/{path}?key=hush -o map.mbtiles --max-zoom 1",
            url.replace("//", "//me:hush@")
        )
    };
    for (path, said) in [
        ("cut", "cut short"),
        ("chunks", "cut short"),
        ("loop", "redirects"),
        ("page", "HTML"),
        ("locked", "403 Forbidden"),
        ("none", "404 Not Found"),
    ] {
        let error = workspace.fail(&build(path));
        assert_mentions(&error, &[&format!("{url}/{path}"), said]);
        assert!(!error.contains("hush") && workspace.list("").is_empty(), "{error}");
    }
    assert!(!workspace.succeed(&build("good")).contains("hush"));
    assert!(!String::from_utf8_lossy(&workspace.read("map.mbtiles")).contains("hush"));
}

#[test]
fn an_address_in_the_wrong_place_shows_no_secret() {
    let workspace = Workspace::with("a.csv", "lon,lat\n1,2\n");
    for command in [
        "verify ",
        "upgrade ",
        "build --config=",
        "build a.csv --follow ",
        "serve ",
        "update --delete TRUE ",
    ] {
        let error = workspace.fail(&format!("{command}postgresql://me:hush@127.0.0.1:1/shop"));
        assert!(error.starts_with("error: ") && !error.contains("hush"), "{error}");
    }
}
