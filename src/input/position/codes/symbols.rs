//! The letters and the digits that several kinds of code read alike.

/// The metres east and north, within a square of 100 km, of the corner that a run of `digits` names, and the
/// width of its cell. The first half of the digits is the easting.
pub fn within_square(digits: &[u8]) -> Option<([f64; 2], f64)> {
    if digits.len() > 10 || digits.len() % 2 == 1 || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    let width = f64::from(10u32.pow(5 - digits.len() as u32 / 2));
    let metres =
        |half: &[u8]| half.iter().fold(0.0, |n, digit| n * 10.0 + f64::from(digit - b'0')) * width;
    let (east, north) = digits.split_at(digits.len() / 2);
    Some(([metres(east), metres(north)], width))
}

/// A letter's place in an alphabet.
pub fn place(letter: u8, alphabet: &[u8]) -> Option<u32> {
    alphabet.iter().position(|&known| known == letter).map(|place| place as u32)
}
