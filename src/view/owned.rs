//! All that a view borrows, for a command that reads one set of rows with no server.

use super::engine::Engine;
use super::evaluation::Evaluation;
use super::masks::View;
use super::matches::Matches;
use crate::filter::Conjunction;
use crate::measure::Variable;
use crate::store::Store;

pub struct OwnedView<'a> {
    store: &'a Store,
    /// `None` with neither a filter nor a variable.
    matches: Option<(Matches, Engine)>,
    evaluation: Option<Evaluation>,
}

impl<'a> OwnedView<'a> {
    /// The error says what is wrong with the filter.
    pub fn new(
        store: &'a Store,
        filter: Option<&str>,
        variable: Option<&Variable>,
    ) -> Result<Self, String> {
        let filter = Conjunction::new(filter);
        let evaluation = variable.map(|own| Evaluation::new(store, own.clone())).transpose()?;
        let mut matches = None;
        if !filter.is_empty() || evaluation.is_some() {
            let engine =
                Engine::alone().map_err(|cause| format!("cannot start its threads: {cause}"))?;
            matches = Some((Matches::new(store, &filter)?, engine));
        }
        Ok(Self { store, matches, evaluation })
    }

    pub fn view(&self) -> View<'_> {
        let whole = View::whole(self.store);
        self.matches.as_ref().map_or(whole, |(matches, engine)| {
            *whole.filter(matches, None, engine).evaluating(self.evaluation.as_ref())
        })
    }
}
