//! The rows behind a click, as tiles of JSON that are divided until each is small.
//!
//! A tile is an array of rows, each `[lon, lat, cell, …]`. A tile that was divided is `null`.

use std::collections::{BTreeSet, VecDeque};
use std::ops::ControlFlow;

use crate::encode::gzip::Deflater;
use crate::export::Sink;
use crate::grid::{Bounds, Position, TileId, Zoom};
use crate::store::Fault;
use crate::table::Value;
use crate::view::{ListRequest, ListedRow, Order, View};

const ROWS_IN_A_TILE: usize = 1000;
/// JavaScript's numbers hold integers exactly up to this.
const MOST_EXACT: u64 = 1 << 53;

pub fn listing(columns: &[usize]) -> ListRequest {
    ListRequest {
        bounds: Bounds::WORLD,
        columns: columns.to_vec(),
        order: Order::Table { from: 0 },
        offset: 0,
        limit: None,
    }
}

pub fn put_cell(cell: Option<Value>, text: &mut Vec<u8>) {
    text.push(b',');
    _ = match cell {
        Some(Value::Integer(whole)) if whole.unsigned_abs() > MOST_EXACT => {
            serde_json::to_writer(text, &whole.to_string())
        }
        _ => serde_json::to_writer(text, &cell),
    };
}

pub fn put_position(at: Position, text: &mut Vec<u8>) {
    _ = serde_json::to_writer(&mut *text, &at.exact());
    text.pop();
}

fn encoded(row: ListedRow) -> Vec<u8> {
    let mut text = Vec::new();
    put_position(row.position, &mut text);
    let used = row.cells.iter().rposition(Option::is_some).map_or(0, |last| last + 1);
    row.cells[..used].iter().for_each(|&cell| put_cell(cell, &mut text));
    text.push(b']');
    text
}

/// Gives `sink` the gzipped tiles of a view's rows.
pub fn write(view: &View, columns: &[usize], sink: Sink) -> Result<(), Fault> {
    let mut listing = view.list(&listing(columns))?;
    let (mut divider, mut deflater) = (Divider::default(), Deflater::new(6));
    while listing.remaining > 0 || !divider.waiting.is_empty() {
        if !divider.is_ready() {
            listing.read(view, |row| {
                divider.waiting.push_back((row.position, encoded(row)));
                if divider.is_ready() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })?;
        }
        if divider.is_ready() || listing.remaining == 0 {
            let (tile, text) = divider.next_tile();
            sink(tile, &deflater.gzip(&text))?;
        }
    }
    let marker = deflater.gzip(b"null");
    divider.divided.into_iter().try_for_each(|tile| sink(tile, &marker))
}

/// Groups rows that come along the Morton curve into the largest tiles that hold few enough.
#[derive(Default)]
struct Divider {
    waiting: VecDeque<(Position, Vec<u8>)>,
    /// The position of a row in the previous tile.
    previous: Option<Position>,
    divided: BTreeSet<TileId>,
}

impl Divider {
    /// Whether a row has come that cannot be in the first waiting row's tile.
    fn is_ready(&self) -> bool {
        let deepest =
            |row: Option<&(Position, _)>| row.map(|row| TileId::holding(row.0, Zoom::MAX));
        self.waiting.len() > ROWS_IN_A_TILE
            && deepest(self.waiting.front()) != deepest(self.waiting.back())
    }

    /// Takes the first tile's rows. At least one must be waiting.
    fn next_tile(&mut self) -> (TileId, Vec<u8>) {
        let first = self.waiting[0].0;
        let outside =
            [self.previous.replace(first), self.waiting.get(ROWS_IN_A_TILE).map(|row| row.0)];
        let holds = |tile: TileId, at: Position| TileId::holding(at, tile.zoom) == tile;
        let mut tile = TileId::WORLD;
        while tile.zoom < Zoom::MAX && outside.iter().flatten().any(|&at| holds(tile, at)) {
            self.divided.insert(tile);
            tile = TileId::holding(first, Zoom::clamped(tile.zoom.get() + 1));
        }
        let count = self.waiting.iter().take_while(|row| holds(tile, row.0)).count();
        let rows: Vec<_> = self.waiting.drain(..count).map(|row| row.1).collect();
        (tile, [b"[", &rows.join(&b',')[..], b"]"].concat())
    }
}
