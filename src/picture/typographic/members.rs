//! The names of a shape's members, the most important first.

use std::ops::ControlFlow;

use crate::layers::shapes::Shape;
use crate::store::Fault;
use crate::thinning::{Precedence, scramble};
use crate::view::View;

/// Above this many members, a shape spans too many chunks to read, so only its stored names are used.
const MOST_READ: u64 = 2000;

/// The distinct names of a shape's members, the most important first.
pub fn names(view: &View, shape: &Shape) -> Result<Vec<String>, Fault> {
    let schema = view.store.manifest.schema();
    let Some(label) =
        schema.column(schema.roles.label.as_ref()).filter(|_| shape.count <= MOST_READ)
    else {
        return Ok(shape.names.iter().map(|name| name.text.to_string()).collect());
    };
    let (priority, mut named) = (schema.column(schema.roles.priority.as_ref()), Vec::new());
    let mut members = view.members(shape, 0..shape.count as usize)?;
    view.store.take_points(&mut members, |point| {
        let number = |column| {
            point.row().get(column).and_then(crate::table::Value::number).unwrap_or(f64::NAN)
        };
        let precedence = Precedence::new(priority.map(number), scramble(point.id));
        named.extend(point.row().get(label).map(|name| (precedence, name.to_string())));
        ControlFlow::Continue(())
    })?;
    named.sort_unstable();
    let mut seen = std::collections::HashSet::new();
    Ok(named.into_iter().map(|(_, name)| name).filter(|name| seen.insert(name.clone())).collect())
}
