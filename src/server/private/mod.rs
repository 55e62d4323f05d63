//! Private maps. With `--secret-file`, a request needs a token, which opens one map or some of its rows.
//!
//! Two checks stand between a request and a map, and a new route passes both with no code of its own. The
//! [`gate`] turns away a request with no valid token. And a handler can get a map only from [`Maps`], which
//! gives out the token's map alone, as a store of nothing but the token's rows: see [`walls`].

mod gate;
mod maps;
mod secrets;
mod token;
mod walls;

pub use gate::{admit, is_open, without_tokens};
pub use maps::Maps;
pub use secrets::{SecretFile, Secrets};
pub use token::{Claims, Grant, PATH_PREFIX};
