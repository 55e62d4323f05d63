//! Answers of any length, in bounded memory.
//!
//! An answer is made in pieces, each a separate job that starts once the client has taken the previous
//! piece. So a slow client costs one piece of memory, a client that disconnects costs no more work, and
//! long answers take turns with short ones.

use std::io::Write;
use std::sync::Arc;

use actix_web::http::StatusCode;
use actix_web::{HttpRequest, HttpResponse};
use bytes::Bytes;
use flate2::Compression;
use flate2::write::GzEncoder;
use futures_util::{StreamExt, stream};

use super::problem::Problem;
use super::reply::{self, Body, GEOJSON, Head};
use super::shared::Shared;
use super::target::Target;
use crate::export::rows::Download;
use crate::store::Fault;
use crate::view::View;

/// The part of an answer that is still to be made.
pub trait Piecewise: Send + 'static {
    fn next_piece(&mut self, view: &View) -> Result<Vec<u8>, Fault>;

    /// Whether the piece that was made last ends the answer.
    fn has_ended(&self) -> bool;
}

impl Piecewise for Download {
    fn next_piece(&mut self, view: &View) -> Result<Vec<u8>, Fault> {
        self.next_piece(view)
    }

    fn has_ended(&self) -> bool {
        self.remaining() == 0
    }
}

#[derive(Clone, Copy)]
pub struct Payload {
    pub content_type: &'static str,
    /// Whether the bytes are compressed already, so that gzip would gain nothing.
    pub is_compressed: bool,
    /// About how much memory the answer holds while it is sent.
    pub megabytes: u32,
}

impl Payload {
    pub const FEATURES: Self = Self { content_type: GEOJSON, is_compressed: false, megabytes: 1 };
}

struct Unsent {
    pieces: Box<dyn Piecewise>,
    encoder: Option<GzEncoder<Vec<u8>>>,
}

impl Unsent {
    /// A piece as it is sent, which is gzipped if the answer is.
    fn encoded(&mut self, piece: Vec<u8>) -> Result<Bytes, Problem> {
        let Some(encoder) = &mut self.encoder else { return Ok(piece.into()) };
        encoder.write_all(&piece).map_err(Problem::internal)?;
        if self.pieces.has_ended() {
            encoder.try_finish().map_err(Problem::internal)?;
        }
        Ok(std::mem::take(encoder.get_mut()).into())
    }
}

enum Start {
    Whole(Body),
    FirstPiece(Bytes, Box<Unsent>),
}

pub async fn answer<P: Piecewise>(
    request: &HttpRequest,
    state: &Shared,
    target: Target,
    content: Payload,
    begin: impl FnOnce(&View) -> Result<P, Problem> + Send + 'static,
) -> Result<HttpResponse, Problem> {
    let Payload { content_type, is_compressed, megabytes } = content;
    let (gzipped, lifetime) = (!is_compressed && reply::accepts_gzip(request), target.lifetime);
    let start = move |view: &View| {
        let mut pieces = Box::new(begin(view)?);
        let first = pieces.next_piece(view)?;
        if pieces.has_ended() {
            return Ok(Start::Whole(Body::text(first, gzipped)));
        }
        let encoder = gzipped.then(|| GzEncoder::new(Vec::new(), Compression::fast()));
        let mut rest = Box::new(Unsent { pieces, encoder });
        Ok(Start::FirstPiece(rest.encoded(first)?, rest))
    };
    let (first, rest) = match state.read(&target, &state.queries, start).await? {
        Start::Whole(body) => return Ok(body.reply(request, content_type, lifetime)),
        Start::FirstPiece(first, rest) => (first, rest),
    };
    let memory = Arc::clone(&state.stream_megabytes).try_acquire_many_owned(megabytes);
    let memory = memory.map_err(|_| Problem::busy(StatusCode::SERVICE_UNAVAILABLE))?;
    // The body is not known yet, so the ETag is made from the inputs that determine it.
    let etag = reply::etag(format!("{} {} {gzipped}", target.map.token, request.uri()).as_bytes());
    let (state, target) = (state.clone(), Arc::new(target));
    let later = stream::try_unfold(rest, move |rest| {
        let _kept_while_the_stream_lives = &memory;
        next_piece(state.clone(), Arc::clone(&target), rest)
    });
    let pieces = stream::iter([Ok(first)]).chain(later);
    Ok(Head { etag, gzipped, content_type, lifetime }.stream(request, pieces))
}

async fn next_piece(
    state: Shared,
    target: Arc<Target>,
    mut rest: Box<Unsent>,
) -> Result<Option<(Bytes, Box<Unsent>)>, Problem> {
    if rest.pieces.has_ended() {
        return Ok(None);
    }
    let job = move |view: &View| {
        let piece = rest.pieces.next_piece(view)?;
        Ok(Some((rest.encoded(piece)?, rest)))
    };
    state.resume(&target, &state.queries, job).await
}
