//! The stored table, its index, and the records.

use rayon::prelude::*;

use crate::layers::{Check, Fingerprint, Ledger, Wanted};
use crate::store::{Fault, Store, tables};
use crate::words::grouped;

/// Also has the layers note what their tiles should show.
pub fn check(store: &Store, ledger: &mut Ledger) -> Result<Vec<Check>, Fault> {
    let (manifest, layers) = (&store.manifest, &store.manifest.layers);
    let each = store.directory.all().par_bridge().map(|chunk| {
        let columns =
            store.columns(chunk.number, Wanted { min_zooms: true, ..Wanted::default() })?;
        let ids = store.content.ids(&store.database, chunk.number)?;
        let (mut stored, mut ledger) = (Fingerprint::default(), Ledger::default());
        ids.iter().take(columns.keys.len()).for_each(|&id| stored.add(&[id, chunk.number.into()]));
        for layer in layers {
            layer.audit_points(manifest.schema(), &columns.view(), &ids, &mut ledger);
        }
        Ok::<_, Fault>((stored, ledger))
    });
    let (stored, noted) = each.try_reduce(Default::default, |mut all, more| {
        all.0.absorb(more.0);
        all.1.absorb(more.1);
        Ok(all)
    })?;
    ledger.absorb(noted);
    store.each_record(|_, record| {
        Ok(layers.iter().try_for_each(|layer| layer.audit_record(record, ledger))?)
    })?;

    let mut indexed = Fingerprint::default();
    store.database.each_row(&tables::IDS, "SELECT data FROM stipple_ids", [], |row| {
        let entries = store.content.index_page(row.get(0)?).unwrap_or_default();
        for (id, chunk) in entries {
            indexed.add(&[id, chunk.into()]);
        }
        Ok(())
    })?;
    Ok(vec![
        Check::equal("the table has every point", grouped(manifest.points), grouped(stored.count)),
        Check::equal("the index finds each by its id", stored, indexed),
    ])
}
