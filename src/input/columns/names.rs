//! Column names: making them unique, and finding the one that a user means.

use foldhash::{HashMap, HashSet};

use serde::{Deserialize, Serialize};

use crate::input::area_lookup;
use crate::input::error::Fault;
use crate::input::options::Options;
use crate::input::record::OWN_ID;
use crate::words;

/// Words in the name of a column of codes.
pub const CODES: &str = "code cd iso abbr abbrev postal fips key id";

/// The names of a file's columns, with an empty one called `column_3` and a repeated one `name_2`.
#[derive(Clone, Debug, Default)]
pub struct Header {
    pub names: Vec<String>,
    pub repeats: Vec<Repeat>,
}

/// A column that was renamed because an earlier one has its name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Repeat {
    pub name: String,
    pub original: String,
}

impl Header {
    pub fn new<'a>(given: impl Iterator<Item = &'a str>) -> Self {
        let given: Vec<&str> = given.map(str::trim).collect();
        let all: HashSet<&str> = given.iter().copied().collect();
        let (mut header, mut taken) = (Self::default(), HashSet::default());
        // Each name's suffix counts on from its last copy, so that thousands of repeats are not quadratic.
        let mut copies: HashMap<String, usize> = HashMap::default();
        for (&original, number) in given.iter().zip(1..) {
            let base =
                if original.is_empty() { format!("column_{number}") } else { original.to_owned() };
            let (mut name, copy) = (base.clone(), copies.entry(base.clone()).or_insert(1));
            while taken.contains(&name) || (name != original && all.contains(&*name)) {
                *copy += 1;
                name = format!("{base}_{copy}");
            }
            if name != original && !original.is_empty() {
                header.repeats.push(Repeat { name: name.clone(), original: base });
            }
            taken.insert(name.clone());
            header.names.push(name);
        }
        header
    }
}

/// Names the columns that the reader has added. A feature's own id gives way to a column called `id`,
/// but `area` and `area_id` are always those of `--areas`.
pub fn final_names(read: &[String], repeats: &mut Vec<Repeat>) -> Vec<String> {
    let is_added = |name: &str| read.iter().any(|other| other.strip_prefix('\0') == Some(name));
    let first_free = |mut names: &mut dyn Iterator<Item = String>| {
        Iterator::find(&mut names, |name| !read.contains(name)).unwrap_or_default()
    };
    let name = |given: &String| {
        let (name, original) = match given.as_str() {
            OWN_ID => {
                let plain = ["id", "feature_id"].map(str::to_owned).into_iter();
                (first_free(&mut plain.chain((2..).map(|n| format!("feature_id_{n}")))), "id")
            }
            area_lookup::LABEL | area_lookup::ID => return given[1..].to_owned(),
            own @ ("area" | "area_id") if is_added(own) => {
                (first_free(&mut (2..).map(|n| format!("{own}_{n}"))), own)
            }
            _ => return given.clone(),
        };
        repeats.push(Repeat { name: name.clone(), original: original.to_owned() });
        name
    };
    read.iter().map(name).collect()
}

/// The name that [`final_names`] is likely to give a column, for what must be known while it is being read.
pub fn likely_name<'a>(given: &'a str, options: &Options) -> &'a str {
    match given {
        OWN_ID if options.expected.contains_key("feature_id") => "feature_id",
        OWN_ID => "id",
        "area" if options.areas.is_some() => "area_2",
        "area_id" if options.areas.is_some() => "area_id_2",
        _ => given,
    }
}

/// The column that `flag` names: exactly, or else in another letter case.
pub fn find_column<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    flag: &'static str,
    name: &str,
) -> Result<usize, Fault> {
    let folded = name.trim().to_lowercase();
    let found = names.clone().position(|known| known == name);
    // In Esri's JSON, a column may also be named by its path, `attributes.name`.
    let like = |name: &str| names.clone().position(|known| known.to_lowercase() == name);
    let found =
        found.or_else(|| like(&folded)).or_else(|| like(folded.strip_prefix("attributes.")?));
    found.ok_or_else(|| {
        let hint = match words::nearest(name, names.clone()).map(words::excerpt) {
            Some(near) => format!("Did you mean `{near}`? The columns are {}", words::list(names)),
            None if names.clone().next().is_none() => "The input has no attributes".to_owned(),
            None => format!("The columns are {}", words::list(names)),
        };
        Fault::NoSuchColumn { flag, name: name.to_owned(), hint }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_name_never_takes_a_real_one() {
        let names = Header::new(["a", " a ", "", "a_2"].into_iter()).names;
        assert_eq!(names, ["a", "a_3", "column_3", "a_2"]);
    }
}
