//! Opens the store that an export reads.

use std::path::Path;

use super::error::Error;
use crate::store::Store;

pub fn open(store: &Path, output: &Path) -> Result<Store, Error> {
    let opened = Store::open(store)?;
    if output.canonicalize().ok() == store.canonicalize().ok() {
        let why = "the output would replace the store. Give it another name";
        return Err(Error::Refused(why.to_owned()));
    }
    Ok(opened)
}
