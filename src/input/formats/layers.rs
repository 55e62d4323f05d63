//! Choosing one of a file's sheets or layers, and saying so.

use crate::input::{Fault, Options};
use crate::words::{excerpt, list};

/// The place of the layer that the user has named, if they have named one.
pub fn named(names: &[String], options: &Options) -> Result<Option<usize>, Fault> {
    let Some(wanted) = &options.layer else { return Ok(None) };
    let place = names.iter().position(|name| name == wanted);
    let place = place
        .or_else(|| names.iter().position(|name| name.to_lowercase() == wanted.to_lowercase()));
    place.map(Some).ok_or_else(|| Fault::NoSuchLayer {
        name: excerpt(wanted),
        known: list(names.iter().map(String::as_str)),
    })
}

/// `kind` is what the format calls a layer.
pub fn note(kind: &str, names: &[String], taken: usize) -> Option<String> {
    let others =
        names.iter().enumerate().filter(|(i, _)| *i != taken).map(|(_, name)| name.as_str());
    (names.len() > 1).then(|| {
        format!(
            "the {kind} `{}` was read; --input-layer chooses another: {}",
            excerpt(&names[taken]),
            list(others)
        )
    })
}
