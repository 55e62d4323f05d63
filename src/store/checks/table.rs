//! Checks of the stored table, its index by id, and the shape records.

use rayon::prelude::*;

use crate::grid::{Key, Zoom};
use crate::layers::{AuditLog, Check, Columns, Fingerprint};
use crate::store::{Fault, Store, StoredColumn, format2, tables};
use crate::words::grouped;

impl Store {
    /// Checks the table and its index. The layers also note in `ledger` what their tiles should show.
    pub fn check_table(&self, ledger: &mut AuditLog) -> Result<Vec<Check>, Fault> {
        let (manifest, layers) = (&self.manifest, &self.manifest.layers);
        let each = self.directory.all().par_bridge().map(|chunk| {
            let keys = self.values(chunk, StoredColumn::Keys)?.all(Key);
            let min_zooms = self.values(chunk, StoredColumn::MinZooms)?;
            let min_zooms = min_zooms.all(|zoom| Zoom::clamped(zoom as u8).get());
            let ids = self.values(chunk, StoredColumn::Ids)?.all(|id| id);
            let columns = Columns {
                first_row: self.first_row(chunk),
                keys: &keys,
                min_zooms: &min_zooms,
                ..Columns::default()
            };
            let (mut stored, mut ledger) = (Fingerprint::default(), AuditLog::default());
            for &id in &ids {
                stored.add(&[id, chunk.number.into()]);
            }
            for layer in layers {
                layer.audit_points(manifest.schema(), &columns, &ids, &mut ledger);
            }
            Ok::<_, Fault>((stored, ledger))
        });
        let (stored, noted) = each.try_reduce(Default::default, |mut all, more| {
            all.0.absorb(more.0);
            all.1.absorb(more.1);
            Ok(all)
        })?;
        ledger.absorb(noted);
        self.each_record(|_, record| {
            Ok(layers.iter().try_for_each(|layer| layer.audit_record(record, ledger))?)
        })?;

        let mut indexed = Fingerprint::default();
        self.database.each_row(&tables::IDS, "SELECT data FROM stipple_ids", [], |row| {
            let entries = format2::index_entries(row.get(0)?).unwrap_or_default();
            for (id, chunk) in entries {
                indexed.add(&[id, chunk.into()]);
            }
            Ok(())
        })?;
        let [claimed, found] = [manifest.points, stored.count].map(grouped);
        Ok(vec![
            Check::equal("the table has every point", claimed, found),
            Check::equal("the index finds each by its id", stored, indexed),
        ])
    }
}
