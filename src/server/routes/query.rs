//! Query parameters, with errors that name the parameter.

use std::fmt::Display;
use std::str::FromStr;

use actix_web::{HttpRequest, web};

use crate::filter::Conjunction;
use crate::grid::Zoom;
use crate::layers::hexbins::Width;
use crate::server::problem::Problem;
use crate::server::row_filter::RowFilter;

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

    /// The `zoom` parameter, rounded down and clamped to the map's zooms.
    pub fn zoom(&self, (first, last): (Zoom, Zoom)) -> Result<Option<Zoom>, Problem> {
        match self.get::<f64>("zoom")? {
            Some(zoom @ 0.0..=30.0) => Ok(Some(Zoom::clamped(zoom as u8).clamp(first, last))),
            Some(_) => Err(Problem::invalid("zoom", "give a number from 0 to 30")),
            None => Ok(None),
        }
    }

    pub fn at_most(&self, name: &str, most: usize) -> Result<Option<usize>, Problem> {
        match self.get(name)? {
            Some(count) if count > most => {
                Err(Problem::invalid(name, format_args!("it can be at most {most}")))
            }
            count => Ok(count),
        }
    }

    /// A parameter's text as it is, even if it is empty.
    pub fn text(&self, name: &str) -> Option<String> {
        self.values(name).next_back().map(str::to_owned)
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
