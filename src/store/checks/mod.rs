//! The checks of `stipple verify` that need no tile: of the file as a whole, and of the table.

mod file;
mod table;
