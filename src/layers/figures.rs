//! The values of a measure that was asked for with a tile, which its hexagons and areas then carry.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::grid::Zoom;
use crate::table::{ColumnType, Value};

/// A measure's result for one hexagon or area.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Figure {
    /// The number of matching points.
    pub points: u64,
    /// `None` where the measure is undefined.
    pub value: Option<f64>,
    /// The number of points that the value rests on.
    pub support: u64,
    /// The value as a legend writes it. Empty until the figure is drawn.
    pub label: String,
}

impl Figure {
    pub const VALUE: &str = "value";
    pub const LABEL: &str = "value_label";
    pub const SUPPORT: &str = "value_count";
    pub const FIELDS: [(&str, ColumnType); 3] = [
        (Self::VALUE, ColumnType::Float),
        (Self::LABEL, ColumnType::String),
        (Self::SUPPORT, ColumnType::Integer),
    ];
    /// A value that rests on fewer points than this is drawn as less sure.
    pub const FEW: u64 = 5;
    /// A plan that has an entry of this name describes tiles with figures.
    pub const PLAN_KEY: &str = "figures";

    /// The properties, in the order of [`Figure::FIELDS`]. There are none where the value is undefined.
    pub fn properties(&self) -> impl Iterator<Item = Value<'_>> {
        let all = |value| {
            [Value::Float(value), Value::Text(&self.label), Value::Integer(self.support as i64)]
        };
        self.value.into_iter().flat_map(all)
    }

    /// The name that an area's own attribute has beside a figure's properties.
    pub fn unlike(name: &str) -> std::borrow::Cow<'_, str> {
        let clashes = Self::FIELDS.iter().any(|(own, _)| *own == name);
        if clashes { format!("area_{name}").into() } else { name.into() }
    }
}

/// The figures for one tile. Each list is empty unless it was asked for.
#[derive(Default)]
pub struct Figures {
    /// By the hexagon's id, with its row and column. Those that are not in the tile may be wrong.
    pub hexagons: BTreeMap<u64, ([i64; 2], Figure)>,
    /// In the order of the map's areas.
    pub areas: Arc<Vec<Figure>>,
    /// By the bubble's id, the first zoom at which its points part.
    pub expansion_zooms: BTreeMap<u64, Zoom>,
}
