//! Exports rows to a file.

use std::fs::File;
use std::io::Write;

use super::download::Download;
use super::format::Format;
use crate::export::error::Error;
use crate::export::request::Request;
use crate::export::source;
use crate::store::{self, Draft, Fault, Overwrite};
use crate::view::OwnedView;

/// Writes the rows, calling `progress(rows_done, total)`, and returns how many there were.
pub fn to_file(
    request: &Request,
    rows: &super::request::Request,
    format: Format,
    progress: &mut dyn FnMut(u64, u64),
) -> Result<u64, Error> {
    let store = source::open(&request.store, &request.output)?;
    let listed = rows.check(&store.manifest, request.look.get("bbox"));
    let listed = listed.map_err(|why| Error::Refused(why.of_flag()))?;
    let matches = OwnedView::new(&store, request.filter.as_deref(), None)
        .map_err(|why| Error::Refused(format!("--filter is not valid: {why}")))?;
    let in_store = |fault| store::Error::new(&request.store, fault);
    let in_output = |fault| store::Error::new(&request.output, fault);
    let unwritten = |cause| in_output(Fault::write(cause));

    // Nothing tells an earlier export from the table that the store was built from.
    let overwrite = Overwrite::Nothing.or_any_file(request.force);
    let draft = Draft::beside(&request.output, overwrite).map_err(in_output)?;
    let (view, formulas) = (matches.view(), rows.formulas.unwrap_or_default());
    let mut download = Download::new(&view, &listed, format, formulas).map_err(in_store)?;
    let total = download.remaining();
    let mut file = File::create(draft.path()).map_err(unwritten)?;
    loop {
        file.write_all(&download.next_piece(&view).map_err(in_store)?).map_err(unwritten)?;
        progress(total - download.remaining(), total);
        if download.remaining() == 0 {
            break;
        }
    }
    drop(file);
    draft.publish().map_err(in_output)?;
    Ok(total)
}
