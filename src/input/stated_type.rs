//! A column's type as the recipe's `[types]` gives it.

use serde::Deserialize;

use crate::table::ColumnType;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum StatedType {
    String,
    Integer,
    Float,
    Boolean,
    /// The cells stand for times, and keep the type that they would have had.
    Time,
}

impl StatedType {
    /// The type that the cells are converted to.
    pub fn forced(self) -> Option<ColumnType> {
        match self {
            Self::String => Some(ColumnType::String),
            Self::Integer => Some(ColumnType::Integer),
            Self::Float => Some(ColumnType::Float),
            Self::Boolean => Some(ColumnType::Boolean),
            Self::Time => None,
        }
    }
}
