//! The values of the keys `breaks` and `colours`.

use std::str::FromStr;

use crate::advice::Colour;
use crate::words::excerpt;

const MOST_BREAKS: usize = 15;
const MOST_COLOURS: usize = 32;
const MOST_NAME_BYTES: usize = 200;

/// How a variable's range is cut into classes.
#[derive(Clone, Debug, PartialEq)]
pub enum Breaks {
    Quantile,
    Equal,
    Log,
    /// The least value of each class but the first, rising.
    At(Vec<f64>),
}

impl FromStr for Breaks {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |part: &str| part.trim().parse().ok().filter(|n: &f64| n.is_finite());
        let numbers: Option<Vec<f64>> = text.split(',').take(MOST_BREAKS + 1).map(number).collect();
        match (&*text.trim().to_lowercase(), numbers) {
            ("quantile", _) => Ok(Self::Quantile),
            ("equal", _) => Ok(Self::Equal),
            ("log", _) => Ok(Self::Log),
            (_, None) => Err("give quantile, equal, log, or numbers such as 10,20,50".to_owned()),
            (_, Some(all)) if all.len() > MOST_BREAKS => {
                Err(format!("it can have at most {MOST_BREAKS} numbers"))
            }
            (_, Some(all)) if all.is_sorted_by(|a, b| a < b) => Ok(Self::At(all)),
            _ => Err("each number must be greater than the one before".to_owned()),
        }
    }
}

/// Categories with their colours, written `cafe:ff8800,bar:0055aa`. A name may have commas and colons.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct NamedColours(pub Vec<(String, Colour)>);

impl NamedColours {
    pub fn of(&self, name: &str) -> Option<Colour> {
        self.0.iter().find(|(own, _)| own == name).map(|&(_, colour)| colour)
    }
}

impl FromStr for NamedColours {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut all = Self::default();
        let mut start = 0;
        for end in text.match_indices(',').map(|(comma, _)| comma).chain([text.len()]) {
            let entry = text[start..end].rsplit_once(':');
            let parsed = entry.and_then(|(name, rest)| Some((name, rest.trim().parse().ok()?)));
            match parsed {
                _ if end - start > MOST_NAME_BYTES => {
                    return Err(format!("a name can have at most {MOST_NAME_BYTES} bytes"));
                }
                Some(_) if all.0.len() == MOST_COLOURS => {
                    return Err(format!("it can have at most {MOST_COLOURS} colours"));
                }
                Some((name, _)) if all.of(name.trim()).is_some() => {
                    return Err(format!("it names `{}` twice", excerpt(name)));
                }
                Some((name, colour)) => all.0.push((name.trim().to_owned(), colour)),
                None if end < text.len() => continue,
                None => {
                    let last = excerpt(&text[start..]);
                    return Err(format!("`{last}` is not a name and a colour, as cafe:ff8800 is"));
                }
            }
            start = end + 1;
        }
        Ok(all)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_name_may_have_commas_and_colons() {
        let colours: NamedColours = "a, b:#ff8800, 10:30:0055aa".parse().unwrap();
        let found = ["a, b", "10:30"].map(|name| colours.of(name).unwrap().to_string());
        assert_eq!(found, ["#ff8800", "#0055aa"]);
        for wrong in ["a", "a:red", "a:ff8800,", "a:ff8800,a:000000"] {
            assert!(wrong.parse::<NamedColours>().is_err(), "{wrong}");
        }
    }
}
