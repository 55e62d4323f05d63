//! The real server, on a free port of the loopback address.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use std::time::{Duration, Instant};

use serde_json::Value;
use ureq::http::{self, HeaderMap};

use super::Workspace;

pub struct Server {
    pub process: Child,
    pub url: String,
    agent: ureq::Agent,
}

pub struct Response {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Vec<u8>,
}

impl Response {
    /// Empty if it is absent.
    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap()
    }

    /// The detail of an error that must have this status.
    #[track_caller]
    pub fn problem(&self, status: u16) -> String {
        assert_eq!(self.status, status, "{}", String::from_utf8_lossy(&self.body));
        assert_eq!(self.header("content-type"), "application/problem+json");
        assert_eq!(self.header("cache-control"), "no-store");
        assert_eq!(self.header("access-control-allow-origin"), "*");
        self.json()["detail"].as_str().unwrap().to_owned()
    }
}

impl Server {
    /// `args` is a whole command, such as `serve map.mbtiles`.
    pub fn start(workspace: &Workspace, args: &str) -> Self {
        Self::run(workspace, workspace.command(&format!("{args} --listen 127.0.0.1:0")))
    }

    /// Its log goes to `server.log`.
    pub fn run(workspace: &Workspace, mut command: Command) -> Self {
        command.stderr(std::fs::File::create(workspace.path("server.log")).unwrap());
        let mut process =
            command.env("TMPDIR", workspace.path("")).stdout(Stdio::piped()).spawn().unwrap();
        let mut lines =
            BufReader::new(process.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
        let url =
            lines.find_map(|line| Some(line.strip_prefix("Listening on ")?.to_owned())).unwrap();
        let config =
            ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0).proxy(None);
        Self { process, url, agent: config.build().into() }
    }

    /// `path` may also be one of this server's absolute URLs.
    pub fn request(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Response {
        let url = format!("{}{}", self.url, path.trim_start_matches(&self.url));
        let request = http::Request::builder().method(method).uri(url);
        let request =
            headers.iter().fold(request, |request, &(name, value)| request.header(name, value));
        let sent = if body.is_empty() {
            self.agent.run(request.body(()).unwrap())
        } else {
            self.agent.run(request.body(body).unwrap())
        };
        let (head, mut body) = sent.unwrap().into_parts();
        let body = body.with_config().limit(u64::MAX).read_to_vec().unwrap();
        Response { status: head.status.as_u16(), headers: head.headers, body }
    }

    pub fn post(&self, path: &str, body: &Value) -> Response {
        self.request(
            "POST",
            path,
            &[("content-type", "application/json")],
            body.to_string().as_bytes(),
        )
    }

    pub fn get(&self, path: &str) -> Response {
        self.get_with(path, &[])
    }

    pub fn get_with(&self, path: &str, headers: &[(&str, &str)]) -> Response {
        self.request("GET", path, headers, &[])
    }

    /// How many of the points of `map.mbtiles` match.
    #[track_caller]
    pub fn count(&self, filter: &str) -> u64 {
        self.json(&filtered("/maps/map/count", filter))["count"].as_u64().unwrap()
    }

    #[track_caller]
    pub fn json(&self, path: &str) -> Value {
        let response = self.get(path);
        assert_eq!(response.status, 200, "{path}: {}", String::from_utf8_lossy(&response.body));
        response.json()
    }
}

/// Waits for something that is due within moments. The deadline is there to catch a hang.
#[track_caller]
pub fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let deadline = Instant::now() + Duration::from_secs(30);
    while !holds() {
        assert!(Instant::now() < deadline, "it never happened that {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// `path` with a filter in its query.
pub fn filtered(path: &str, filter: &str) -> String {
    let filter = percent_encoding::utf8_percent_encode(filter, percent_encoding::NON_ALPHANUMERIC);
    format!("{path}{}filter={filter}", if path.contains('?') { '&' } else { '?' })
}
