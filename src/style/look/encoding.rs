//! A look in a URL's path, in characters that no client or proxy rewrites.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD as BASE64;

use super::texts::Look;

/// Separates a map's name, and any filter, from its look.
const MARK: &str = "~~";
/// Separates the `key=text` pairs before base64 encoding. UTF-8 never has this byte.
const SEPARATOR: u8 = 0xff;

impl Look {
    /// The look as a suffix to a map's name, or an empty string if it has no keys.
    pub fn to_suffix(&self) -> String {
        let pairs: Vec<_> =
            self.pairs().map(|(key, text)| format!("{key}={text}").into_bytes()).collect();
        if pairs.is_empty() {
            String::new()
        } else {
            MARK.to_owned() + &BASE64.encode(pairs.join(&SEPARATOR))
        }
    }

    /// Splits a name into what comes before its look, and the look. `None` if it does not end in a valid one.
    pub fn split_suffix(name: &str) -> Option<(&str, Self)> {
        let (before, encoded) = name.rsplit_once(MARK)?;
        let bytes = BASE64.decode(encoded).ok()?;
        let pair = |bytes| str::from_utf8(bytes).ok()?.split_once('=');
        let pairs: Option<Vec<_>> = bytes.split(|&byte| byte == SEPARATOR).map(pair).collect();
        Some((before, Self::of_pairs(pairs?).ok()?))
    }
}
