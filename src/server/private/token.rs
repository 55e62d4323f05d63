//! Tokens: JSON Web Tokens (RFC 7519) that are signed with HS256, and with nothing else.

use std::time::SystemTime;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Deserializer};
use serde_json::json;

use super::secrets::Secrets;

/// What comes before a token in a URL's path.
pub const PATH_PREFIX: &str = "/t/";

const HEADER: &str = r#"{"alg":"HS256","typ":"JWT"}"#;
/// Room for the longest filter, with every byte of it escaped.
const MOST_BYTES: usize = 32 << 10;

#[derive(Deserialize)]
struct Header {
    alg: String,
    /// Extensions that a reader must understand. We understand none.
    crit: Option<IgnoredAny>,
}

/// A token's claims. Its times are in seconds since 1970.
#[derive(Debug, PartialEq, Deserialize)]
pub struct Claims {
    pub map: String,
    pub exp: f64,
    pub nbf: Option<f64>,
    /// In CQL2 text. It cannot be null, which is what a backend's failed lookup would give.
    #[serde(default, deserialize_with = "text")]
    pub filter: Option<String>,
}

fn text<'de, D: Deserializer<'de>>(from: D) -> Result<Option<String>, D::Error> {
    String::deserialize(from).map(Some)
}

impl Claims {
    pub fn now() -> f64 {
        SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs_f64()
    }

    pub fn to_token(&self, secrets: &Secrets) -> String {
        let mut claims = json!({ "map": self.map, "exp": self.exp as u64 });
        self.filter.as_deref().inspect(|filter| claims["filter"] = json!(filter));
        let message = [HEADER, &claims.to_string()].map(|part| BASE64.encode(part)).join(".");
        format!("{message}.{}", BASE64.encode(secrets.sign(message.as_bytes())))
    }

    /// The claims of a token that is valid at `now`. The error may be told to the client: it says more than that
    /// the token is wrong only to one who has had it signed.
    pub fn of_token(token: &str, secrets: &Secrets, now: f64) -> Result<Self, &'static str> {
        fn decode<T: DeserializeOwned>(part: &str) -> Option<T> {
            let json = BASE64
                .decode(part)
                .ok()
                .filter(|json| json.trim_ascii_start().starts_with(b"{"))?;
            serde_json::from_slice(&json).ok()
        }
        let signed = || {
            let (message, signature) =
                token.rsplit_once('.').filter(|_| token.len() <= MOST_BYTES)?;
            secrets
                .have_signed(message.as_bytes(), &BASE64.decode(signature).ok()?)
                .then_some(())?;
            let (header, claims) = message.split_once('.')?;
            let header: Header = decode(header)?;
            (header.alg == "HS256" && header.crit.is_none()).then_some(claims)
        };
        let claims = signed().ok_or("the token is not valid")?;
        let claims: Self = decode(claims)
            .ok_or("the token needs `map` as text and `exp` as a number; any `filter` is text")?;
        if claims.exp <= now {
            Err("the token has expired")
        } else if (now / 1.1..now * 1.2).contains(&(claims.exp / 1000.0)) {
            Err("the token's `exp` is in milliseconds, and would never come. Give it in seconds")
        } else if claims.nbf.is_some_and(|start| start > now) {
            Err("the token is not valid yet")
        } else if claims.filter.as_ref().is_some_and(|filter| filter.trim().is_empty()) {
            // A backend that has lost its customer's name must not be given every row.
            Err("the token's `filter` is empty. Leave it out to open every row")
        } else {
            Ok(claims)
        }
    }
}

/// A valid token that a request came with.
pub struct Grant {
    pub claims: Claims,
    pub token: String,
    /// Whether the token was in the URL, where a shared cache tells it from others, and not in a header.
    pub is_in_path: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn secrets(text: &str) -> Secrets {
        Secrets::parse("secrets".as_ref(), text).unwrap()
    }

    #[test]
    fn a_token_is_valid_until_it_expires_under_any_secret_of_the_file() {
        let [old, new] = ["o", "n"].map(|letter| letter.repeat(32));
        let claims =
            Claims { map: "shops".into(), exp: 100.0, nbf: None, filter: Some("a = 'é'".into()) };
        let token = claims.to_token(&secrets(&old));
        assert_eq!(
            Claims::of_token(&token, &secrets(&format!("{new}\r\n\n{old}\n")), 99.9),
            Ok(claims)
        );
        assert_eq!(Claims::of_token(&token, &secrets(&old), 100.0), Err("the token has expired"));
        assert_eq!(Claims::of_token(&token, &secrets(&new), 100.0), Err("the token is not valid"));
    }

    #[test]
    fn a_short_secret_is_refused_without_being_quoted() {
        let error =
            Secrets::parse("secrets".as_ref(), &format!("{}\nhush", "a".repeat(32))).err().unwrap();
        assert!(error.contains("line 2") && !error.contains("hush"), "{error}");
    }
}
