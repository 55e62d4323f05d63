//! Guesses which columns identify, name and classify the points.

use super::Field;
use crate::table::ColumnType;
use crate::words;

const ID_NAMES: [&str; 9] =
    ["id", "fid", "objectid", "ogcfid", "gid", "osmid", "featureid", "uid", "geonameid"];

const LABEL_NAMES: [&str; 14] = [
    "name",
    "title",
    "label",
    "nom",
    "nombre",
    "nome",
    "naam",
    "namn",
    "nazwa",
    "libelle",
    "libellé",
    "名称",
    "название",
    "place",
];

const CATEGORY_NAMES: [&str; 14] = [
    "category",
    "categorie",
    "catégorie",
    "kategorie",
    "categoria",
    "categoría",
    "amenity",
    "kind",
    "type",
    "class",
    "fclass",
    "featurecla",
    "typ",
    "tipo",
];

/// A column with no telling name is a category if it has at most this many values.
const FEW_VALUES: usize = 24;

/// Numbers of fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Roles {
    pub id: Option<usize>,
    pub label: Option<usize>,
    pub category: Option<usize>,
}

impl Roles {
    /// Chooses among the fields numbered `candidates`, in a table of `rows` rows.
    pub fn guess(fields: &[Field], candidates: &[usize], rows: u64) -> Self {
        let named: Vec<_> =
            candidates.iter().map(|&i| (i, words::plain(fields[i].name()))).collect();
        let first = |wanted: &dyn Fn(&Field, &str) -> bool| {
            let fits = |i: usize, name| fields[i].filled > 0 && wanted(&fields[i], name);
            named.iter().find(|(i, name)| fits(*i, name)).map(|&(i, _)| i)
        };
        let called = |names: &[&str], fits: &dyn Fn(&Field) -> bool| {
            names.iter().find_map(|known| first(&|field, name| name == *known && fits(field)))
        };
        let is_text = |field: &Field| field.column.kind == ColumnType::String;
        let repeats = |field: &Field, most: usize| {
            let values = field.distinct.filter(|&n| (2..=most).contains(&n) && is_text(field));
            field.filled * 2 >= rows && values.is_some_and(|n| n as u64 * 2 <= field.filled)
        };

        let id = called(&ID_NAMES, &|_| true);
        let label = called(&LABEL_NAMES, &is_text)
            .or_else(|| first(&|field, name| name.ends_with("name") && is_text(field)));
        let unused = |field: &Field| {
            ![id, label].iter().flatten().any(|&i| fields[i].name() == field.name())
        };
        let category = called(&CATEGORY_NAMES, &|field| {
            field.column.kind != ColumnType::Float && field.distinct != Some(1)
        })
        .or_else(|| {
            first(&|field, name| {
                CATEGORY_NAMES.iter().any(|known| name.ends_with(known))
                    && repeats(field, usize::MAX)
            })
        })
        .or_else(|| first(&|field, _| unused(field) && repeats(field, FEW_VALUES)));
        Self { id, label, category }
    }
}
