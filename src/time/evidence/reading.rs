//! What is known of a column's times besides its cells.

use crate::time::date::DateOrder;
use crate::time::format::TimeFormat;
use crate::time::zone::Zone;

/// What is said of a column, apart from its cells. Later variants say more.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    #[default]
    None,
    NamedAsYear,
    NamedAsTime,
    NamedAsDate,
    /// The user says that it holds times.
    Stated,
    /// Its file says that it holds milliseconds since 1970.
    Milliseconds,
}

/// What settles a column's times where its cells do not.
#[derive(Clone, Copy, Debug, Default)]
pub struct Reading {
    pub claim: Claim,
    pub order: Option<DateOrder>,
    /// The order that the table's other columns show.
    pub sibling_order: Option<DateOrder>,
    pub zone: Zone,
}

impl Reading {
    /// For more cells of a column that is known to hold times in `format`.
    pub fn like(format: TimeFormat) -> Self {
        let order = Some(format.order);
        Self { claim: Claim::Stated, order, sibling_order: None, zone: format.zone }
    }
}
