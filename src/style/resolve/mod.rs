//! The resolver. It turns some rows and a look into classes, colours, sizes, texts and a legend, as plain data.
//! MapLibre's style, the QGIS files and the raster tiles are each a translation of that.

mod categories;
mod classes;
mod colouring;
mod counts;
mod cuts;
mod legend;
mod resolved;
mod scale;
mod sizes;

pub use counts::area_unit;
pub use legend::{Key, Legend};
pub use resolved::{Resolved, UNSURE_OPACITY, titles};
pub use scale::{Categories, Classes, Gradient, Scale};
pub use sizes::{Bubbles, ScatterSizes};
