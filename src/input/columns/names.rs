//! Column names: making them unique, and finding the one that a user means.

use foldhash::HashSet;

use crate::input::Fault;
use crate::words;

/// A header's names, with an empty one called `column_3` and a repeated one `name_2`.
pub fn unique_names<'a>(header: impl Iterator<Item = &'a str>) -> Vec<String> {
    let header: Vec<&str> = header.map(str::trim).collect();
    let given: HashSet<&str> = header.iter().copied().collect();
    let mut taken = HashSet::default();
    let unique = |(&name, number): (&&str, usize)| {
        let base = if name.is_empty() { format!("column_{number}") } else { name.to_owned() };
        let mut candidate = base.clone();
        let mut copy = 1;
        while taken.contains(&candidate) || (candidate != name && given.contains(&*candidate)) {
            copy += 1;
            candidate = format!("{base}_{copy}");
        }
        taken.insert(candidate.clone());
        candidate
    };
    header.iter().zip(1..).map(unique).collect()
}

/// The column that `flag` names: exactly, or else in another letter case.
pub fn find_column<'a>(
    names: impl Iterator<Item = &'a str> + Clone,
    flag: &'static str,
    name: &str,
) -> Result<usize, Fault> {
    let folded = name.trim().to_lowercase();
    let found = names.clone().position(|known| known == name);
    found.or_else(|| names.clone().position(|known| known.to_lowercase() == folded)).ok_or_else(
        || {
            let hint = match words::nearest(name, names.clone()).map(words::excerpt) {
                Some(near) => {
                    format!("Did you mean `{near}`? The columns are {}", words::list(names))
                }
                None => "The input has no attributes".to_owned(),
            };
            Fault::NoSuchColumn { flag, name: name.to_owned(), hint }
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_made_up_name_never_takes_a_real_one() {
        let names = unique_names(["a", " a ", "", "a_2"].into_iter());
        assert_eq!(names, ["a", "a_3", "column_3", "a_2"]);
    }
}
