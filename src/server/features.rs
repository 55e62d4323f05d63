//! Answers with any number of points as GeoJSON, in bounded memory.
//!
//! The points are selected first. Their text is then made in pieces, each a separate job that starts once
//! the client has taken the previous piece. So a slow client costs one piece of memory, a client that
//! disconnects costs no more work, and long answers take turns with short ones.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::stream;

use super::State;
use super::catalog::Map;
use super::problem::Problem;
use super::reply::{self, Body, GEOJSON, Head};
use super::target::Target;
use crate::store::{Fault, Selection, Store};
use crate::view::{IsAbandoned, View};

/// A piece of the answer ends with the feature that takes it past this many bytes.
const PIECE_BYTES: usize = 512 << 10;

/// The part of an answer that is still to be sent.
pub struct Features {
    /// GeoJSON text that has been made but not yet sent.
    text: Vec<u8>,
    selection: Selection,
    /// The text that follows the last feature.
    closing: &'static str,
    encoder: Option<GzEncoder<Vec<u8>>>,
}

impl Features {
    /// `opening` must end with the `[` of the feature list, and `closing` must begin with the matching `]`.
    pub fn new(opening: String, selection: Selection, closing: &'static str) -> Self {
        Self { text: opening.into(), selection, closing, encoder: None }
    }

    /// Appends the next piece's features to `text`, and `closing` after the last feature.
    fn fill(&mut self, store: &Store) -> Result<(), Fault> {
        let text = &mut self.text;
        store.take_points(&mut self.selection, |point| {
            // Writing to memory cannot fail.
            _ = serde_json::to_writer(&mut *text, &point.as_geojson(&store.manifest));
            text.push(b',');
            if text.len() < PIECE_BYTES {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            }
        })?;
        if self.selection.is_empty() {
            text.pop_if(|last| *last == b',');
            text.extend(self.closing.as_bytes());
        }
        Ok(())
    }

    /// Takes the pending text, gzipped if the answer is.
    fn take(&mut self) -> Result<Bytes, Problem> {
        let text = std::mem::take(&mut self.text);
        let Some(encoder) = &mut self.encoder else { return Ok(text.into()) };
        encoder.write_all(&text).map_err(Problem::internal)?;
        if self.selection.is_empty() {
            encoder.try_finish().map_err(Problem::internal)?;
        }
        Ok(std::mem::take(encoder.get_mut()).into())
    }
}

enum Start {
    Whole(Body),
    FirstPiece(Bytes, Box<Features>),
}

pub async fn answer(
    request: &HttpRequest,
    state: &Arc<State>,
    target: Target,
    choose: impl FnOnce(&View) -> Result<Features, Problem> + Send + 'static,
) -> Result<HttpResponse, Problem> {
    let (gzipped, lifetime) = (reply::accepts_gzip(request), target.lifetime);
    let start = move |view: &View| {
        let mut features = choose(view)?;
        features.fill(view.store)?;
        if features.selection.is_empty() {
            return Ok(Start::Whole(Body::text(features.text, gzipped)));
        }
        features.encoder = gzipped.then(|| GzEncoder::new(Vec::new(), Compression::fast()));
        features.take().map(|piece| Start::FirstPiece(piece, Box::new(features)))
    };
    let (first, rest) = match state.read(&target, &state.queries, start).await? {
        Start::Whole(body) => return Ok(body.reply(request, GEOJSON, lifetime)),
        Start::FirstPiece(first, rest) => (first, rest),
    };
    let download = Arc::clone(&state.downloads).try_acquire_owned();
    let download = download.map_err(|_| Problem::busy(StatusCode::SERVICE_UNAVAILABLE))?;
    let map = target.map;
    // The body is not known yet, so the ETag is made from the inputs that determine it.
    let etag = reply::etag(format!("{} {} {gzipped}", map.token, request.uri()).as_bytes());
    let state = Arc::clone(state);
    let later = stream::try_unfold(rest, move |rest| {
        let _kept_while_the_stream_lives = &download;
        next_piece(Arc::clone(&state), Arc::clone(&map), rest)
    });
    let pieces = futures_util::StreamExt::chain(stream::iter([Ok(first)]), later);
    Ok(Head { etag, gzipped, content_type: GEOJSON, lifetime }.stream(request, pieces))
}

async fn next_piece(
    state: Arc<State>,
    map: Arc<Map>,
    mut rest: Box<Features>,
) -> Result<Option<(Bytes, Box<Features>)>, Problem> {
    if rest.selection.is_empty() {
        return Ok(None);
    }
    let job = move |_: IsAbandoned| {
        map.read(|store| rest.fill(store))?;
        Ok(Some((rest.take()?, rest)))
    };
    state.queries.run_admitted(job).await
}
