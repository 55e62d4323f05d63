//! Columns: their types, their roles, and which of them reach the store.

use serde_json::json;

use crate::support::workspace::gunzip;
use crate::support::{Workspace, assert_mentions, clumps, csv};

#[test]
fn a_column_has_one_type() {
    let text = "lon,lat,zip,price,rate,open,big,huge,none\n\
                1,1,75014,$75.00,100%,True,5000000000,1,\n\
                2,2,02134,\"$1,075.00\",NA,false,-3,9007199254740993,\n";
    let store = Workspace::with("typed.csv", text).build("typed.csv --layers points");
    let types = json!({"zip": "string", "price": "float", "rate": "integer", "open": "boolean", "big": "integer", "huge": "string", "none": "string"});
    assert_eq!(store.report["columns"], types);
    assert_eq!(store.column("zip"), json!(["75014", "02134"]));
    assert_eq!(store.column("price"), json!([75.0, 1075.0]));
    assert_eq!(store.column("rate"), json!([100, null]));
    assert_eq!(store.column("open"), json!([true, false]));
    assert_eq!(store.column("big"), json!([5e9, -3]), "QGIS cuts integers to 32 bits");
    assert_eq!(store.column("huge"), json!(["1", "9007199254740993"]));
}

#[test]
fn the_last_row_of_a_spilled_table_can_change_a_type() {
    let text = format!(
        "lon,lat,code,size,pad\n{}1,1,007,2.5,\n",
        format!("1,1,1.50,2,{}\n", "x".repeat(900)).repeat(6000)
    );
    let store = Workspace::with("late.csv", text)
        .build("late.csv --layers points --max-zoom 0 --memory 1M");
    let (codes, sizes) = (store.column("code"), store.column("size"));
    assert_eq!(
        [&codes[0], &codes[6000], &sizes[0], &sizes[6000]],
        [&json!("1.50"), &json!("007"), &json!(2.0), &json!(2.5)]
    );
}

#[test]
fn ids_come_from_the_column_only_if_all_can() {
    let cases = [
        (["70", "0"], [0, 70]),
        (["9007199254740992", "5"], [5, 1 << 53]),
        (["7", "7"], [1, 2]),
        (["-1", "7"], [1, 2]),
        (["a", "b"], [1, 2]),
        (["7", ""], [1, 2]),
    ];
    for ([first, second], expected) in cases {
        let workspace =
            Workspace::with("ids.csv", format!("id,lon,lat\n{first},1,1\n{second},2,2\n"));
        let store = workspace.build("ids.csv --layers points --max-zoom 3");
        assert_eq!(store.points(3).into_keys().collect::<Vec<_>>(), expected);
        assert_eq!(store.report["notes"].to_string().contains("row numbers"), expected == [1, 2]);
        assert!(store.report["columns"]["id"].is_string(), "QGIS ignores feature ids");
    }
}

#[test]
fn an_excluded_column_is_nowhere_in_the_file() {
    let workspace = Workspace::with(
        "people.csv",
        "lon,lat,name,salary,kind\n1,1,Zebediah,987654,a\n2,2,Quillon,5,b\n",
    );
    let store = workspace.build("people.csv --exclude name,salary --priority salary");
    let mut bytes = workspace.read("map.mbtiles");
    let blobs = |sql| -> Vec<Vec<u8>> {
        let mut select = store.database.prepare(sql).unwrap();
        select.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
    };
    bytes.extend(blobs("SELECT tile_data FROM tiles").iter().flat_map(|tile| gunzip(tile)));
    // The table's attributes are numbered from 16, and here are only those of `kind`.
    let attributes = blobs("SELECT data FROM stipple_columns WHERE key >= 16");
    assert_eq!(attributes.len(), 1);
    let frame = memchr::memmem::find(&attributes[0], &[0x28, 0xb5, 0x2f, 0xfd]).unwrap();
    assert_eq!(
        zstd::decode_all(&attributes[0][frame..attributes[0].len() - 4]).unwrap(),
        b"\x01b\x01a"
    );
    let text = String::from_utf8_lossy(&bytes);
    assert!(
        text.contains("kind")
            && !["Zebediah", "salary", "987654"].iter().any(|secret| text.contains(secret))
    );
}

#[test]
fn include_keeps_its_columns_and_those_named_for_a_role() {
    let workspace = Workspace::with("shops.csv", csv(&clumps(20)));
    let report = workspace
        .json("inspect shops.csv --include name,lon --category category --aggregate mean:value");
    assert_eq!(report["columns"], json!({"name": "string", "category": "string"}));
    assert_eq!(workspace.json("inspect shops.csv --category=")["roles"]["category"], json!(null));
}

#[test]
fn weights_must_be_positive_somewhere_and_negative_nowhere() {
    let workspace = Workspace::with("w.csv", "lon,lat,debt,zero,some\n1,1,-5,0,\n2,2,4,0,3\n");
    assert_mentions(&workspace.fail("build w.csv --weight debt"), &["w.csv", "`debt`", "negative"]);
    assert_mentions(
        &workspace.fail("build w.csv --weight zero"),
        &["w.csv", "`zero`", "add up to 0"],
    );
    assert_mentions(
        &workspace.succeed("build w.csv --weight some --max-zoom 1"),
        &["1 point with no weight"],
    );
}

#[test]
fn numbers_are_read_as_their_whole_column_writes_them() {
    let text = "lon;lat;a;b;price;n;country\n1;1;12,5;1.234,5;80 €;NA;NA\n2;2;3;7;1.200 €;4;ZA\n";
    let store = Workspace::with("a.csv", text).build("a.csv --layers points --decimal comma");
    let columns = ["a", "b", "price", "n", "country"].map(|name| store.column(name));
    assert_eq!(
        json!(columns),
        json!([[12.5, 3.0], [1234.5, 7.0], [80, 1200], [null, 4], ["NA", "ZA"]])
    );
}

#[test]
fn a_mark_that_could_be_either_is_warned_of_and_a_flag_settles_it() {
    let workspace = Workspace::with("a.csv", "lon;lat;n\n1.5;1.5;1,234\n");
    let store = workspace.build("a.csv --layers points");
    assert_eq!(store.column("n"), json!([1234]));
    assert_mentions(&store.report["warnings"].to_string(), &["`n`", "--decimal"]);
    let store = workspace.build("a.csv --layers points --decimal comma");
    assert_eq!((store.column("n"), &store.report["warnings"]), (json!([1.234]), &json!([])));
}

#[test]
fn a_recipe_can_force_a_type() {
    let workspace = Workspace::with(
        "a.csv",
        "lon,lat,zip,code,size,open\n1,1,75014,007,2,yes\n2,2,10115,012,unknown,N\n",
    );
    workspace.write(
        "r.toml",
        "[types]\nzip = 'string'\ncode = 'integer'\nsize = 'float'\nopen = 'boolean'\n",
    );
    let store = workspace.build("a.csv --layers points --config r.toml");
    let columns = ["zip", "code", "size", "open"].map(|name| store.column(name));
    assert_eq!(json!(columns), json!([["75014", "10115"], [7, 12], [2.0, null], [true, false]]));
    assert_mentions(&store.report["warnings"].to_string(), &["`size`", "1 cell", "`unknown`"]);
    workspace.write("r.toml", "[types]\nzipp = 'string'\n");
    assert_mentions(
        &workspace.fail("build a.csv --config r.toml"),
        &["`zipp`", "Did you mean `zip`"],
    );
}

#[test]
fn rare_nested_keys_stay_out_of_tiles_but_not_out_of_details() {
    let record = |i: u32| {
        json!({"lon": i % 90, "lat": 1, "tags": {"kind": "cafe", format!("note{i}"): i}})
            .to_string()
    };
    let workspace =
        Workspace::with("a.jsonl", (1..=3000).map(record).collect::<Vec<_>>().join("\n"));
    let store = workspace.build("a.jsonl --layers points");
    assert_eq!(store.report["columns"], json!({"tags.kind": "string"}));
    assert_eq!(store.column("tags.note7"), json!(vec![(); 3000]));
    assert_mentions(&store.report["notes"].to_string(), &["3,000 rare nested keys"]);
    let server = crate::support::Server::start(&workspace, "serve map.mbtiles");
    assert_eq!(
        server.json("/maps/map/points/7")["properties"],
        json!({"tags.kind": "cafe", "tags.note7": 7})
    );
}
