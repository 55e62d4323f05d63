//! Fetches a URL.

use std::io::{self, Read};
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};
use ureq::http::StatusCode;
use ureq::http::header::{self, HeaderMap, HeaderValue};
use ureq::tls::{Certificate, RootCerts, TlsConfig};
use ureq::{Agent, Error};

use super::error::Fault;

/// How long a server may take to accept a connection, and to send its next bytes.
const CONNECT_TIMEOUT: Duration = Duration::from_secs(20);
const STALL_TIMEOUT: Duration = Duration::from_mins(1);

/// The characters that a browser would escape in a pasted URL.
const NOT_IN_URLS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// What a server needs to tell whether its file is still the one that it sent before.
#[derive(Clone, Default)]
pub struct Validators {
    etag: Option<HeaderValue>,
    last_modified: Option<HeaderValue>,
}

impl Validators {
    fn of(headers: &HeaderMap) -> Self {
        let last_modified = headers.get(header::LAST_MODIFIED);
        // Times are in whole seconds, so a file from this very second can change again and keep its own.
        if last_modified.is_some() && last_modified == headers.get(header::DATE) {
            return Self::default();
        }
        Self { etag: headers.get(header::ETAG).cloned(), last_modified: last_modified.cloned() }
    }
}

pub struct Fetched {
    pub body: Box<dyn Read + Send>,
    pub len: Option<u64>,
    pub validators: Validators,
}

pub enum Reply {
    Fetched(Fetched),
    Unchanged,
    NotFound,
}

impl Reply {
    /// The file, in answer to a request with no validators.
    pub fn required(self) -> Result<Fetched, Fault> {
        match self {
            Self::Fetched(fetched) => Ok(fetched),
            Self::Unchanged => Err(refusal(StatusCode::NOT_MODIFIED)),
            Self::NotFound => Err(refusal(StatusCode::NOT_FOUND)),
        }
    }
}

static AGENT: LazyLock<Agent> = LazyLock::new(|| {
    let roots = rustls_native_certs::load_native_certs().certs;
    let roots = roots.iter().map(|root| Certificate::from_der(root).to_owned());
    let tls = TlsConfig::builder()
        .unversioned_rustls_crypto_provider(rustls::crypto::aws_lc_rs::default_provider().into())
        .root_certs(RootCerts::from(roots));
    let config = Agent::config_builder()
        .tls_config(tls.build())
        .user_agent(concat!("stipple/", env!("CARGO_PKG_VERSION")))
        .http_status_as_error(false)
        // A connection that waits between two looks may have been closed by then.
        .max_idle_connections(0)
        .timeout_resolve(Some(CONNECT_TIMEOUT))
        .timeout_connect(Some(CONNECT_TIMEOUT))
        .timeout_per_read(Some(STALL_TIMEOUT))
        .timeout_per_write(Some(STALL_TIMEOUT));
    config.build().into()
});

/// Asks for a file unless it is the `known` one, and follows redirects.
pub fn get(url: &Path, known: &Validators) -> Result<Reply, Fault> {
    let url = url.to_string_lossy();
    let url = utf8_percent_encode(url.split('#').next().unwrap_or(&url), NOT_IN_URLS).to_string();
    let is_secure = url.get(..6).is_some_and(|start| start.eq_ignore_ascii_case("https:"));
    let mut request = AGENT.get(url).config().https_only(is_secure).build();
    for (name, value) in
        [(header::IF_NONE_MATCH, &known.etag), (header::IF_MODIFIED_SINCE, &known.last_modified)]
    {
        if let Some(value) = value {
            request = request.header(name, value);
        }
    }
    let response = request.call().map_err(|error| explain(&error))?;
    match response.status() {
        StatusCode::NOT_MODIFIED => Ok(Reply::Unchanged),
        StatusCode::NOT_FOUND => Ok(Reply::NotFound),
        StatusCode::OK | StatusCode::NON_AUTHORITATIVE_INFORMATION => Ok(Reply::Fetched(Fetched {
            validators: Validators::of(response.headers()),
            len: response.body().content_length(),
            body: Box::new(WholeBody(response.into_body().into_reader())),
        })),
        status => Err(refusal(status)),
    }
}

fn refusal(status: StatusCode) -> Fault {
    let remedy = match status.as_u16() {
        401 | 403 => "Give a URL that has a signature, or a user and a password",
        202 | 408 | 429 | 500.. => "Try again later",
        _ => "Check the URL",
    };
    Fault::Told(format!("the server answered {status}. {remedy}"))
}

/// Says why a request failed. Some of the client's own messages repeat the URL, with its secrets.
fn explain(error: &Error) -> Fault {
    let cause = error.to_string();
    Fault::Told(match error {
        Error::BadUri(_) | Error::Http(_) => {
            "it is not a valid URL. Check it, and escape any odd characters in a password".to_owned()
        }
        Error::RequireHttpsOnly(_) => {
            "it redirects to plain HTTP, which is not followed. Give that URL itself, if you trust it".to_owned()
        }
        Error::TooManyRedirects | Error::RedirectFailed => {
            "its redirects lead to no file. Check the URL".to_owned()
        }
        Error::Timeout(_) => "the server did not answer in time. Try again later".to_owned(),
        _ if cause.contains("certificate") => format!(
            "the server is not trusted: {cause}. If its certificate is from an authority of your own, name that \
             one's file in SSL_CERT_FILE"
        ),
        _ => format!("cannot fetch it: {cause}. Check the URL and the network"),
    })
}

/// A body whose errors say that the download failed. A format's reader could take an early end for the file's.
struct WholeBody<R>(R);

impl<R: Read> Read for WholeBody<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.read(buffer).map_err(|cause| {
            io::Error::other(Fault::Told(format!("the download was cut short: {cause}. Try again")))
        })
    }
}
