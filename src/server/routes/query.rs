//! Query parameters, with errors that name the parameter.

use std::fmt::Display;
use std::str::FromStr;

use actix_web::{HttpRequest, web};

use crate::filter::Conjunction;
use crate::grid::Zoom;
use crate::layers::hexbins::Width;
use crate::server::problem::Problem;
use crate::server::row_filter::RowFilter;
use crate::style::{KEY_NAMES, Look};
use crate::words;

/// A query string's names and values, in order.
pub struct Query(Vec<(String, String)>);

impl Query {
    pub fn of(request: &HttpRequest) -> Result<Self, Problem> {
        let parsed = web::Query::<Vec<_>>::from_query(request.query_string());
        Ok(Self(parsed.map_err(|cause| Problem::invalid("query", cause))?.into_inner()))
    }

    /// The request's `filter` and `fit` parameters. Repeats of either are joined by AND.
    #[inline]
    pub fn row_filter(request: &HttpRequest) -> Result<Option<RowFilter>, Problem> {
        if request.query_string().is_empty() {
            return Ok(None);
        }
        let query = Self::of(request)?;
        let [filter, fit] = ["filter", "fit"].map(|name| Conjunction::new(query.values(name)));
        Ok(RowFilter::new(filter, fit))
    }

    #[inline]
    pub fn hexagon(request: &HttpRequest) -> Result<Option<Width>, Problem> {
        if request.query_string().is_empty() { Ok(None) } else { Self::of(request)?.get("hexagon") }
    }

    /// The keys of a look that can change a tile.
    pub fn look_of_tiles(&self) -> Result<Look, Problem> {
        Ok(Look::of_pairs(self.pairs().filter(|(name, _)| Look::OF_TILES.contains(name)))?)
    }

    /// The keys of a look. `others` are the route's other parameters.
    pub fn look(&self, others: &[&str]) -> Result<Look, Problem> {
        let unknown =
            self.pairs().filter(|(name, _)| !Look::is_key(name) && !others.contains(name));
        refuse_misspelt(
            unknown.filter(|(name, _)| *name != "fit"),
            &[&KEY_NAMES[..], &["filter"]].concat(),
        )?;
        Ok(Look::of_pairs(self.pairs())?)
    }

    /// Clients add parameters of their own, so an unknown one is refused only if it resembles one of `known`.
    pub fn refuse_misspelt(&self, known: &[&str]) -> Result<(), Problem> {
        refuse_misspelt(self.pairs(), known)
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(name, value)| (&**name, &**value))
    }

    /// The `zoom` parameter, rounded down and clamped to the map's zooms.
    pub fn zoom(&self, (first, last): (Zoom, Zoom)) -> Result<Option<Zoom>, Problem> {
        match self.get::<f64>("zoom")? {
            Some(zoom @ 0.0..=30.0) => Ok(Some(Zoom::clamped(zoom as u8).clamp(first, last))),
            Some(_) => Err(Problem::invalid("zoom", "give a number from 0 to 30")),
            None => Ok(None),
        }
    }

    /// Fails if a parameter is given, which this request would otherwise ignore.
    pub fn refuse(&self, name: &str, why: &str) -> Result<(), Problem> {
        self.get::<String>(name)?.map_or(Ok(()), |_| Err(Problem::invalid(name, why)))
    }

    /// Fails for a parameter that is not among `known`.
    pub fn allow_only(&self, known: &[&str]) -> Result<(), Problem> {
        let Some((name, _)) = self.pairs().find(|(name, _)| !known.contains(name)) else {
            return Ok(());
        };
        let why =
            format!("there is no such parameter. There are {}", words::list(known.iter().copied()));
        Err(Problem::invalid(&words::excerpt(name), why))
    }

    pub fn at_most(&self, name: &str, most: usize) -> Result<Option<usize>, Problem> {
        match self.get(name)? {
            Some(count) if count > most => {
                Err(Problem::invalid(name, format_args!("it can be at most {most}")))
            }
            count => Ok(count),
        }
    }

    /// Parses a parameter's last value. An empty value counts as absent.
    pub fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Problem> {
        let text = self.values(name).next_back().filter(|text| !text.is_empty());
        text.map(|text| text.parse().map_err(|why| Problem::invalid(name, why))).transpose()
    }

    fn values(&self, name: &str) -> impl DoubleEndedIterator<Item = &str> {
        self.0.iter().filter(move |(own, _)| own == name).map(|(_, value)| value.as_str())
    }
}

fn refuse_misspelt<'a>(
    pairs: impl Iterator<Item = (&'a str, &'a str)>,
    known: &[&str],
) -> Result<(), Problem> {
    for (name, _) in pairs.filter(|(name, _)| !known.contains(name)) {
        if let Some(key) = words::nearest(name, known.iter().copied()) {
            let why = format_args!("there is no such key. Did you mean `{key}`?");
            return Err(Problem::invalid(&words::excerpt(name), why));
        }
    }
    Ok(())
}
