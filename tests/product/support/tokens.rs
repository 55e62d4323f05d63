//! Tokens, made as a backend would make them.

use std::time::SystemTime;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use hmac::{Hmac, KeyInit, Mac};
use serde_json::{Value, json};

pub const SECRET: &str = "a secret for tests, which is long enough";

pub fn in_seconds(seconds: i64) -> i64 {
    i64::try_from(SystemTime::UNIX_EPOCH.elapsed().unwrap().as_secs()).unwrap() + seconds
}

/// A token with an HMAC-SHA256 signature, whatever its header says.
pub fn signed(header: &Value, claims: &Value, secret: &str) -> String {
    let message = [header, claims].map(|part| BASE64.encode(part.to_string())).join(".");
    let mac = Hmac::<sha2::Sha256>::new_from_slice(secret.as_bytes()).unwrap();
    format!("{message}.{}", BASE64.encode(mac.chain_update(&message).finalize().into_bytes()))
}

pub fn token(claims: &Value) -> String {
    signed(&json!({ "alg": "HS256", "typ": "JWT" }), claims, SECRET)
}

/// `/t/{token}`, which is the same in every run and valid until 2100.
pub fn root_for(map: &str, filter: Option<&str>) -> String {
    let mut claims = json!({ "map": map, "exp": 4_102_444_800u64 });
    filter.inspect(|filter| claims["filter"] = json!(filter));
    format!("/t/{}", token(&claims))
}
