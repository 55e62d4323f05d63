//! The precision of the numbers in an answer.

/// Rounds to four decimal places.
pub fn rounded(number: f64) -> f64 {
    (number * 1e4).round() / 1e4
}
