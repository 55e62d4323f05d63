//! Draws a tile's hexagons and bubbles.

use super::aggregate::Aggregate;
use super::bins::{self, Bin, Bins};
use super::categories::counts_json;
use super::expansion::EXPANSION_ZOOM;
use super::lattice::{Hex, Lattice};
use super::plan::{NAME, Plan};
use crate::encode::mvt::{self, LayerWriter};
use crate::grid::TileId;
use crate::layers::painter::{Canvas, DrawCost, ErasedSummary, Painter};
use crate::layers::{Figure, ScanRequest, Schema, Source, SourceError, Tally, TileWindow};
use crate::table::{Value, as_text};
use crate::words;

pub const BUBBLE_LAYER: &str = "bubbles";

/// The properties that need no aggregate or measure. Only bubbles have the fourth, and only hexagons the fifth.
pub const PROPERTIES: [&str; 5] =
    ["point_count", "density", "top_category", "point_count_abbreviated", "category_counts"];

/// Indices in a painter's `keys`, which are [`PROPERTIES`], a figure's fields, the expansion zoom, and then the
/// aggregates.
const FIRST_OF_FIGURE: usize = PROPERTIES.len();
const EXPANSION: usize = FIRST_OF_FIGURE + Figure::FIELDS.len();
const FIRST_AGGREGATE: usize = EXPANSION + 1;

pub struct HexagonPainter<'a> {
    aggregates: Vec<Aggregate>,
    keys: Vec<&'a str>,
    bins: Bins,
    order: Vec<usize>,
    densities: Densities,
    bubbles: LayerWriter,
    /// Whether bubbles are drawn. Without them, it does not matter where in its hexagon a point is.
    has_bubbles: bool,
    abbreviated: String,
    commonest: Vec<(u32, u32)>,
    json: Vec<u8>,
}

impl<'a> HexagonPainter<'a> {
    pub fn new(schema: Schema<'a>) -> Option<Self> {
        Some(Self {
            aggregates: Aggregate::named(schema.aggregates)?.0,
            keys: PROPERTIES
                .into_iter()
                .chain(Figure::FIELDS.map(|(name, _)| name))
                .chain([EXPANSION_ZOOM])
                .chain(schema.aggregates.iter().map(String::as_str))
                .collect(),
            bins: Bins::new(Plan::of(schema).width),
            order: Vec::new(),
            densities: Densities(vec![None; Densities::SLOTS]),
            bubbles: LayerWriter::default(),
            has_bubbles: true,
            abbreviated: String::new(),
            commonest: Vec::new(),
            json: Vec::new(),
        })
    }

    /// Draws the hexagons that have a figure and no matching point, as where a comparison's points have gone.
    fn draw_emptied(&mut self, tile: TileId, canvas: &mut Canvas) {
        let lattice = Lattice::new(tile.zoom, self.bins.width);
        let emptied = canvas.figures.hexagons.iter().filter(|(_, (_, figure))| figure.points == 0);
        for (&id, &([row, column], ref figure)) in emptied {
            let [count, density, abbreviated] = [0, 1, 3];
            let tag = |layer: &mut LayerWriter| {
                layer.tag(count, Value::Integer(0));
                layer.tag(density, Value::Float(0.0));
                tag_figure(layer, figure);
            };
            let copies = lattice.copies(Hex { row, column }).into_iter();
            for hex in copies.filter(|&hex| lattice.is_near(hex, tile)) {
                if lattice.meets(hex, tile) {
                    tag(&mut canvas.layer);
                    canvas.layer.polygons(id, &[lattice.outline(hex, tile)]);
                }
                let centre = lattice.centre(hex, tile);
                if self.has_bubbles && bins::is_bubble_in_tile(centre, self.bins.width) {
                    tag(&mut self.bubbles);
                    self.bubbles.tag(abbreviated, Value::Text("0"));
                    self.bubbles.point(id, centre);
                }
            }
        }
    }
}

fn tag_figure(layer: &mut LayerWriter, figure: &Figure) {
    for (value, key) in figure.properties().zip(FIRST_OF_FIGURE..) {
        layer.tag(key, value);
    }
}

impl Painter for HexagonPainter<'_> {
    fn margin(&self) -> i32 {
        bins::margin(self.bins.width)
    }

    fn narrow(&mut self, is_wanted: &dyn Fn(&str) -> bool) {
        self.has_bubbles = is_wanted(BUBBLE_LAYER);
    }

    fn clear(&mut self) {
        self.bins.clear();
    }

    fn gather(&mut self, window: TileWindow, source: &dyn Source) -> Result<(), SourceError> {
        let lattice = Lattice::new(window.tile.zoom, self.bins.width);
        let bins = (!self.has_bubbles).then(|| lattice.tessellation());
        let wanted =
            ScanRequest { categories: true, measures: true, bins, ..ScanRequest::default() };
        let categories = source.categories()?.len();
        source.scan(window, wanted, &mut |batch| self.bins.add(window, batch, categories))
    }

    fn partial(&mut self) -> &mut dyn ErasedSummary {
        &mut self.bins
    }

    fn tally(&self, tile: TileId, tally: &mut Tally) -> DrawCost {
        let (mut work, width) = (DrawCost::default(), self.bins.width);
        let lattice = Lattice::new(tile.zoom, width);
        for bin in &self.bins.occupied {
            let bubble = bin.bubble(tile, width);
            if bubble.is_some_and(mvt::is_inside) {
                tally.add_hexagon(bin.count);
            }
            work.features += u64::from(bubble.is_some() || lattice.meets(bin.hex, tile));
            work.points += bin.count;
        }
        work
    }

    fn draw(
        &mut self,
        tile: TileId,
        source: &dyn Source,
        canvas: &mut Canvas,
    ) -> Result<(), SourceError> {
        let [count, density, top_category, abbreviated, category_counts] = [0, 1, 2, 3, 4];
        let (names, width) = (source.categories()?, self.bins.width);
        let lattice = Lattice::new(tile.zoom, width);
        self.bins.sort(&mut self.order);
        for &place in &self.order {
            let bin = &mut self.bins.occupied[place];
            let outline = lattice.meets(bin.hex, tile).then(|| lattice.outline(bin.hex, tile));
            let bubble = bin.bubble(tile, width).filter(|_| self.has_bubbles);
            if outline.is_none() && bubble.is_none() {
                continue;
            }
            let (id, per_km2) = (lattice.id(bin.hex), self.densities.of(bin, lattice));
            bin.categories.commonest(&mut self.commonest);
            let top = self.commonest.first().and_then(|&(code, _)| names.get(code as usize));
            let figure = canvas.figures.hexagons.get(&id);
            let tag = |layer: &mut LayerWriter| {
                layer.tag(count, Value::Integer(bin.count as i64));
                layer.tag(density, Value::Float(per_km2));
                top.inspect(|name| layer.tag(top_category, Value::Text(name)));
                for (aggregate, key) in self.aggregates.iter().zip(FIRST_AGGREGATE..) {
                    let value = bin
                        .moments
                        .get(aggregate.measure)
                        .and_then(|all| all.get(aggregate.statistic));
                    value.inspect(|&value| layer.tag(key, Value::Float(value)));
                }
                figure.inspect(|(_, figure)| tag_figure(layer, figure));
            };
            if let Some(corners) = outline {
                tag(&mut canvas.layer);
                if top.is_some() {
                    counts_json(&self.commonest, names, &mut self.json);
                    as_text(&self.json)
                        .inspect(|json| canvas.layer.tag(category_counts, Value::Text(json)));
                }
                canvas.layer.polygons(id, &[corners]);
            }
            if let Some(at) = bubble {
                tag(&mut self.bubbles);
                words::abbreviate(bin.count, &mut self.abbreviated);
                self.bubbles.tag(abbreviated, Value::Text(&self.abbreviated));
                if let Some(zoom) = canvas.figures.expansion_zooms.get(&id) {
                    self.bubbles.tag(EXPANSION, Value::Integer(zoom.get().into()));
                }
                self.bubbles.point(id, at);
            }
        }
        self.draw_emptied(tile, canvas);
        canvas.finish_layer(NAME, &self.keys);
        self.bubbles.finish(BUBBLE_LAYER, &self.keys, &mut canvas.tile);
        Ok(())
    }
}

/// A cache of densities by lattice, row and count. Computing one costs more than drawing its hexagon.
struct Densities(Vec<Option<(DensityKey, f64)>>);

type DensityKey = (Lattice, i64, u64);

impl Densities {
    const SLOTS: usize = 2048;

    /// Points per km² on the ground, to the four digits that are accurate. Rounding lets values be shared.
    fn of(&mut self, bin: &Bin, lattice: Lattice) -> f64 {
        let key = (lattice, bin.hex.row, bin.count);
        let slot =
            &mut self.0[(bin.hex.row as usize).wrapping_add(bin.count as usize * 97) % Self::SLOTS];
        let known = slot.filter(|(known, _)| *known == key).map(|(_, density)| density);
        let density = known
            .unwrap_or_else(|| words::significant(bin.count as f64 / lattice.area(bin.hex), 4));
        *slot = Some((key, density));
        density
    }
}
