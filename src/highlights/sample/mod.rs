//! The sample of a map's points, coded so that it can be scored and counted quickly.

pub mod bitmap_index;
pub mod levels;
pub mod meaning;
pub mod pool;
