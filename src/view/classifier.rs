//! Turns a column's values into the codes of their classes, which dots then take in place of categories.

use crate::store::{Mask, Values};

/// Code 0 is for a missing value or an unlisted name, and the classes are numbered from 1.
pub enum Classifier {
    /// The least value of each class but the first, rising.
    Breaks(Vec<f64>),
    Names(Vec<String>),
}

impl Classifier {
    /// Fills `codes` with the code of each of `rows`.
    pub(super) fn classify(&self, values: &Values, rows: &Mask, codes: &mut Vec<u32>) {
        let code_of = |text: &str| match self {
            Self::Names(names) => names.iter().position(|name| name == text).map_or(0, |i| i + 1),
            Self::Breaks(_) => 0,
        } as u32;
        if let Some(texts) = values.texts() {
            let by_text: Vec<u32> = texts.iter().map(code_of).collect();
            values.gather(rows, codes, |text| by_text.get(text as usize).copied().unwrap_or(0));
            let present = values.present(rows);
            let missing =
                codes.iter_mut().zip(rows.places()).filter(|(_, at)| !present.contains(*at));
            return missing.for_each(|(code, _)| *code = 0);
        }
        let mut numbers = Vec::new();
        values.gather_numbers(rows, &mut numbers);
        let booleans = ["false", "true"].map(code_of);
        codes.clear();
        codes.extend(numbers.into_iter().map(|number| match self {
            _ if number.is_nan() => 0,
            Self::Breaks(breaks) => breaks.partition_point(|&least| least <= number) as u32 + 1,
            Self::Names(_) => booleans[usize::from(number > 0.0)],
        }));
    }
}
