//! What a client sends: filters, looks, profiles and tokens.

use std::sync::LazyLock;

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE_NO_PAD};
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};
use sha2::Sha256;
use xxhash_rust::xxh3::xxh3_64;

use super::fixtures::{folder, quoted_in, small_store};
use crate::filter::{self, Conjunction};
use crate::fonts::Fonts;
use crate::server::{Claims, Secrets};
use crate::store::Store;
use crate::style::{self, Client, Links, Look, Options, Resolved};
use crate::view::{self, Matches, View};

static STORE: LazyLock<Store> = LazyLock::new(|| Store::open(small_store()).unwrap());

pub fn filter(bytes: &[u8]) {
    static ENGINE: LazyLock<view::Engine> = LazyLock::new(|| view::Engine::alone().unwrap());
    let (text, columns) = (String::from_utf8_lossy(bytes), STORE.manifest.stored_columns());
    match filter::parse(&text, &columns) {
        Ok(condition) => _ = filter::in_words(&condition, &columns),
        Err(error) => return drop(error.to_string()),
    }
    _ = (filter::clauses(&text, &columns), filter::by_day(&text, &columns));
    if let Ok(matches) = Matches::new(&STORE, &Conjunction::new([&*text])) {
        _ = View::whole(&STORE).filter(&matches, None, &ENGINE).count();
    }
}

pub fn filter_seeds() -> Vec<Vec<u8>> {
    let filters = [
        "kind IN ('cafe', 'bar') AND NOT (price BETWEEN 1 AND 2.5e2 OR floors IS NULL)",
        "ACCENTI(CASEI(name)) LIKE accenti(casei('%é_\\%')) OR open = TRUE",
        "\"time\" >= DATE('2024-02-20') AND \"time\" < TIMESTAMP('2024-02-22T10:00:00Z')",
        "S_INTERSECTS(geometry, POLYGON((2 48, 3 48, 3 49, 2 48), (2.5 48.1, 2.6 48.1, 2.6 48.2, 2.5 48.1)))",
        "S_WITHIN(geometry, BBOX(170, -10, -170, 10)) OR S_DWITHIN(geometry, POINT(2.3 48.8), 500)",
        "hour(\"time\") = 9 AND weekday(\"time\") <> 1",
    ];
    quoted_in("docs/filters.md", &filters)
}

/// The bytes are `key=value` pairs, with `&` between them.
pub fn look(bytes: &[u8]) {
    static FONTS: LazyLock<Fonts> = LazyLock::new(|| Fonts::load(&[]).unwrap());
    let text = String::from_utf8_lossy(bytes);
    let look = Look::of_pairs(text.split('&').filter_map(|pair| pair.split_once('=')));
    let Ok(options) = look.and_then(|look| Options::new(&look, &STORE.manifest, Client::Web))
    else {
        return;
    };
    let Ok(map) = Resolved::new(
        &View::whole(&STORE),
        options,
        STORE.manifest.max_zoom..=STORE.manifest.max_zoom,
    ) else {
        return;
    };
    let links = Links { root: String::new(), map: String::new(), is_static: false };
    _ = style::style(&map, &links, &FONTS);
}

pub fn look_seeds() -> Vec<Vec<u8>> {
    let looks = [
        "type=hexbin&by=median:price&breaks=10,50,200&ramp=viridis&tone=dark",
        "type=hexbin&by=count&per=km2&breaks=quantile:5&title=Places",
        "type=hexbin&by=share:kind=cafe&versus=floors > 2&change=percent",
        "type=scatter&by=kind&colours=cafe:ff0000,bar:00ff00&mark_size=2",
        "type=bubble&by=sum:price&size=floors&colour=336699&basemap=plain",
        "type=heatmap&bandwidth=wide&bbox=2,48,3,49",
    ];
    let keys = style::KEY_NAMES.iter().map(|key| format!("{}&{key}=3", looks[0]).into());
    keys.chain(quoted_in("docs/looks.md", &looks)).collect()
}

fn highlight(profile: &Value) -> Option<Value> {
    static MAP: LazyLock<crate::Store> =
        LazyLock::new(|| crate::Store::open(small_store()).unwrap());
    let request = json!({
        "k": 2,
        "profile": profile,
        "events": [{ "type": "like", "id": 3 }, { "type": "dislike", "id": 8 }, { "type": "undo", "id": 8 }],
        "moves": [{ "lon": 2.31, "lat": 48.81, "t": 6000, "zoom": 12 }],
        "rules": [{ "where": { "price": { "max": 300 } }, "interesting": true }],
    });
    let answer = MAP.highlight(&request.to_string()).ok()?;
    Some(serde_json::from_str::<Value>(&answer).unwrap()["profile"].take())
}

/// The bytes are a profile's state. They get a true checksum, as a forger would give them.
pub fn profile(bytes: &[u8]) {
    static SOUND: LazyLock<Value> = LazyLock::new(|| highlight(&json!({})).unwrap());
    let mut profile = SOUND.clone();
    profile["state"] = json!(STANDARD.encode([bytes, &xxh3_64(bytes).to_le_bytes()].concat()));
    highlight(&profile);
}

pub fn profile_seeds() -> Vec<Vec<u8>> {
    let state = |profile: Value| {
        let bytes = STANDARD.decode(profile["state"].as_str().unwrap()).unwrap();
        bytes[..bytes.len() - size_of::<u64>()].to_vec()
    };
    std::iter::successors(Some(json!({})), highlight).skip(1).take(3).map(state).collect()
}

/// The bytes are tried as a token, and as a header and claims on two lines, which are then signed.
pub fn token(bytes: &[u8]) {
    const SECRET: &str = "a secret that is long enough to be used";
    static SECRETS: LazyLock<Secrets> = LazyLock::new(|| {
        std::fs::write(folder().join("secret"), SECRET).unwrap();
        Secrets::load(&folder().join("secret")).unwrap()
    });
    assert!(Claims::of_token(&String::from_utf8_lossy(bytes), &SECRETS, 1e9).is_err());

    let parts: Vec<_> =
        bytes.split(|&byte| byte == b'\n').map(|part| URL_SAFE_NO_PAD.encode(part)).collect();
    let message = parts.join(".");
    let signer = Hmac::<Sha256>::new_from_slice(SECRET.as_bytes()).unwrap().chain_update(&message);
    let token = format!("{message}.{}", URL_SAFE_NO_PAD.encode(signer.finalize().into_bytes()));
    if let Ok(claims) = Claims::of_token(&token, &SECRETS, 1e9) {
        assert!(claims.exp > 1e9);
    }
}

pub fn token_seeds() -> Vec<Vec<u8>> {
    let claims = json!({ "map": "shops", "exp": 2e9, "nbf": 1, "filter": "owner = 'é'" });
    vec![format!("{}\n{claims}", json!({ "alg": "HS256", "typ": "JWT" })).into()]
}
