//! Opens the store that a command reads, and the rows that it is to draw.

use std::path::Path;

use super::error::Error;
use crate::store::{self, Store};
use crate::style::Options;
use crate::view::OwnedView;

pub fn open(store: &Path, output: &Path) -> Result<Store, Error> {
    let opened = Store::open(store)?;
    if output.canonicalize().ok() == store.canonicalize().ok() {
        let why = "the output would replace the store. Give it another name";
        return Err(Error::Refused(why.to_owned()));
    }
    Ok(opened)
}

/// The matching rows of the store at `path`, with the look's variable. Neither side of a `versus` may be empty.
pub fn rows_to_draw<'a>(
    store: &'a Store,
    path: &Path,
    filter: Option<&str>,
    options: &Options,
) -> Result<OwnedView<'a>, Error> {
    if store.manifest.points == 0 {
        return Err(Error::Refused(format!(
            "{}: it has no rows, so there is nothing to draw",
            path.display()
        )));
    }
    let checked = |flag: &str, filter, variable| {
        let refused = |why: &str| Error::Refused(format!("--{flag} is not valid: {why}"));
        let rows = OwnedView::new(store, filter, variable).map_err(|why| refused(&why))?;
        match rows.view().count().map_err(|fault| store::Error::new(path, fault))? {
            0 => Err(refused("it matches no point, so there is nothing to draw. Widen it")),
            _ => Ok(rows),
        }
    };
    let rows = checked("filter", filter, options.by.variable())?;
    let versus = options.by.measure().and_then(|measure| measure.versus.as_deref());
    versus.map(|filter| checked("versus", Some(filter), None)).transpose()?;
    Ok(rows)
}
