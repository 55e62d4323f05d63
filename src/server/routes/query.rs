//! Query parameters, with errors that name the parameter.

use std::collections::HashMap;
use std::fmt::Display;
use std::str::FromStr;

use actix_web::{HttpRequest, web};

use crate::server::problem::Problem;

pub struct Query(HashMap<String, String>);

impl Query {
    pub fn of(request: &HttpRequest) -> Result<Self, Problem> {
        let parsed = web::Query::<HashMap<_, _>>::from_query(request.query_string());
        Ok(Self(parsed.map_err(|cause| Problem::invalid("query", cause))?.into_inner()))
    }

    pub fn at_most(&self, name: &str, most: usize) -> Result<Option<usize>, Problem> {
        match self.get(name)? {
            Some(count) if count > most => {
                Err(Problem::invalid(name, format_args!("it can be at most {most}")))
            }
            count => Ok(count),
        }
    }

    /// An empty value counts as none.
    pub fn get<T: FromStr<Err: Display>>(&self, name: &str) -> Result<Option<T>, Problem> {
        let text = self.0.get(name).filter(|text| !text.is_empty());
        text.map(|text| text.parse().map_err(|why| Problem::invalid(name, why))).transpose()
    }
}
