//! Ordnance Survey grid references, such as `SK123456`, with recorders' tetrads (`SK14A`) and quadrants (`SK14NE`).

use std::sync::LazyLock;

use super::symbols::{place, within_square};
use crate::grid::LonLat;
use crate::input::position::crs::Crs;

/// Five rows of five squares, from the north-west.
const SQUARES: &[u8] = b"ABCDEFGHJKLMNOPQRSTUVWXYZ";
/// Five columns of five tetrads, from the south-west.
const TETRADS: &[u8] = b"ABCDEFGHIJKLMNPQRSTUVWXYZ";

pub fn middle(code: &[u8]) -> Option<LonLat> {
    static GRID: LazyLock<Option<Crs>> = LazyLock::new(|| Crs::epsg(27_700).ok());
    let [large, small, ref rest @ ..] = *code else { return None };
    let [large, small] = [place(large, SQUARES)?, place(small, SQUARES)?];
    // In squares of 100 km, from the grid's origin in the square SV.
    let column = (large % 5 * 5 + small % 5).checked_sub(10).filter(|&column| column < 7)?;
    let row = 19u32.checked_sub(large / 5 * 5 + small / 5).filter(|&row| row < 13)?;

    let (digits, letters) =
        rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
    let ([east, north], width) = within_square(digits).filter(|_| !digits.is_empty())?;
    let ([across, up], parts) = match *letters {
        [] => ([0, 0], 1.0),
        [tetrad] if digits.len() == 2 => place(tetrad, TETRADS).map(|n| ([n / 5, n % 5], 5.0))?,
        [north_south, east_west] => ([place(east_west, b"WE")?, place(north_south, b"SN")?], 2.0),
        _ => return None,
    };
    let metres = |square: u32, corner: f64, part: u32| {
        f64::from(square) * 100_000.0 + corner + (f64::from(part) + 0.5) * width / parts
    };
    Some(
        GRID.as_ref()?
            .to_degrees(LonLat { lon: metres(column, east, across), lat: metres(row, north, up) }),
    )
}
