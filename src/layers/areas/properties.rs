//! The properties that an area has in tiles and in tables.

use super::plan::{PROPERTIES, Plan, density};
use crate::layers::figures::Figure;
use crate::layers::hexbins::counts_json;
use crate::layers::outlines::{AreaRecord, Totals};
use crate::table::{Row, Value, as_text};

/// An area, with what has been worked out from its points.
#[derive(Clone, Copy)]
pub struct CountedArea<'a> {
    pub record: &'a AreaRecord,
    pub totals: &'a Totals,
    pub figure: Option<&'a Figure>,
    /// The name of each category code.
    pub categories: &'a [String],
}

impl CountedArea<'_> {
    /// Calls `visit` with the name and the value of each property that the area has.
    pub fn each_property(
        self,
        plan: &Plan,
        aggregates: &[String],
        mut visit: impl FnMut(&str, Value),
    ) {
        let Self { record, totals, figure, categories } = self;
        for (number, value) in Row(&record.row) {
            match plan.columns.get(number) {
                Some(column) if figure.is_some() => visit(&Figure::unlike(&column.name), value),
                Some(column) => visit(&column.name, value),
                None => {}
            }
        }
        let [count, per_km2, top_category, category_counts] = PROPERTIES;
        visit(count, Value::Integer(totals.count as i64));
        visit(per_km2, Value::Float(density(record, totals)));
        if let Some(top) = totals.categories.first().and_then(|top| categories.get(top.0 as usize))
        {
            let mut json = Vec::new();
            counts_json(&totals.categories, categories, &mut json);
            visit(top_category, Value::Text(top));
            visit(category_counts, Value::Text(as_text(&json).unwrap_or_default()));
        }
        for (name, aggregate) in aggregates.iter().zip(&totals.aggregates) {
            aggregate.inspect(|&aggregate| visit(name, Value::Float(aggregate)));
        }
        for (value, (name, _)) in
            figure.into_iter().flat_map(Figure::properties).zip(Figure::FIELDS)
        {
            visit(name, value);
        }
    }
}
