//! A connection's settings, as libpq finds them: in the URL, then in the `PG` variables, then in `.pgpass`.

use std::collections::BTreeMap;
use std::path::PathBuf;

use percent_encoding::percent_decode_str;

use crate::input::error::Fault;

/// The settings that have a variable.
const VARIABLES: [(&str, &str); 17] = [
    ("host", "PGHOST"),
    ("hostaddr", "PGHOSTADDR"),
    ("port", "PGPORT"),
    ("dbname", "PGDATABASE"),
    ("user", "PGUSER"),
    ("password", "PGPASSWORD"),
    ("passfile", "PGPASSFILE"),
    ("options", "PGOPTIONS"),
    ("application_name", "PGAPPNAME"),
    ("connect_timeout", "PGCONNECT_TIMEOUT"),
    ("channel_binding", "PGCHANNELBINDING"),
    ("target_session_attrs", "PGTARGETSESSIONATTRS"),
    ("sslmode", "PGSSLMODE"),
    ("sslnegotiation", "PGSSLNEGOTIATION"),
    ("sslrootcert", "PGSSLROOTCERT"),
    ("sslcert", "PGSSLCERT"),
    ("sslkey", "PGSSLKEY"),
];

/// The folders that a local server's socket is usually in.
const SOCKET_FOLDERS: [&str; 2] = ["/var/run/postgresql", "/tmp"];

/// Each setting's text, by libpq's name for it.
#[derive(Default)]
pub struct Settings(BTreeMap<String, String>);

impl Settings {
    /// `variable` gives the value of an environment variable.
    pub fn new(url: &str, variable: impl Fn(&str) -> Option<String>) -> Result<Self, Fault> {
        let mut settings = Self::of_url(url)?;
        for (name, own) in VARIABLES {
            settings.or(name, variable(own));
        }
        settings.or("port", Some("5432".to_owned()));
        settings.or("user", variable("USER").or_else(|| variable("USERNAME")));
        settings.or("dbname", settings.get("user").map(str::to_owned));
        settings.or("application_name", Some("stipple".to_owned()));
        // The system's own two hours would leave a build waiting for a server that has gone.
        settings.or("keepalives_idle", Some("30".to_owned()));
        if settings.get("hostaddr").is_none() {
            let socket = format!(".s.PGSQL.{}", settings.0["port"]);
            let has_socket = |folder: &&str| PathBuf::from(folder).join(&socket).exists();
            let host = SOCKET_FOLDERS.into_iter().find(has_socket).unwrap_or("localhost");
            settings.or("host", Some(host.to_owned()));
        }
        let (home, passwords, certificates) = if cfg!(windows) {
            ("APPDATA", "postgresql/pgpass.conf", "postgresql")
        } else {
            ("HOME", ".pgpass", ".postgresql")
        };
        let at_home = |file: &str| {
            let path = format!("{}/{file}", variable(home)?);
            PathBuf::from(&path).is_file().then_some(path)
        };
        settings.or("passfile", at_home(passwords));
        settings.or("sslrootcert", at_home(&format!("{certificates}/root.crt")));
        let passwords =
            settings.take("passfile").and_then(|path| std::fs::read_to_string(path).ok());
        settings.or("password", passwords.and_then(|text| settings.password_in(&text)));
        Ok(settings)
    }

    /// Parses `postgresql://user:password@host:port,host:port/dbname?name=value`. Every part is optional.
    fn of_url(url: &str) -> Result<Self, Fault> {
        let decoded = |text: &str| Some(percent_decode_str(text).decode_utf8_lossy().into_owned());
        let rest = url.split_once("://").ok_or_else(invalid)?.1;
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (account, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
        let (user, password) = account.split_once(':').unwrap_or((account, ""));
        let (servers, database) = rest.split_once('/').unwrap_or((rest, ""));
        let mut settings = Self::default();
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let is_name = |name: &str| name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'_'));
            let (name, value) =
                pair.split_once('=').filter(|(name, _)| is_name(name)).ok_or_else(invalid)?;
            settings.or(name, decoded(value));
        }
        let (hosts, ports): (Vec<&str>, Vec<&str>) = servers.split(',').map(host_and_port).unzip();
        if !ports.concat().bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(invalid());
        }
        settings.or("port", Some(ports.join(",")).filter(|_| !ports.concat().is_empty()));
        settings.or("host", decoded(&hosts.join(",")));
        settings.or("user", decoded(user));
        settings.or("password", decoded(password));
        settings.or("dbname", decoded(database));
        Ok(settings)
    }

    /// Gives a setting a value, unless it has one.
    fn or(&mut self, name: &str, value: Option<String>) {
        if let Some(value) = value.filter(|value| !value.is_empty()) {
            self.0.entry(name.to_owned()).or_insert(value);
        }
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    pub fn take(&mut self, name: &str) -> Option<String> {
        self.0.remove(name)
    }

    /// The settings as `name='value'` pairs.
    pub fn to_pairs(&self) -> String {
        let quoted = |value: &str| value.replace('\\', r"\\").replace('\'', r"\'");
        let pairs = self.0.iter().map(|(name, value)| format!("{name}='{}'", quoted(value)));
        pairs.collect::<Vec<_>>().join(" ")
    }

    /// The password on the first line of a password file that matches: `host:port:dbname:user:password`.
    fn password_in(&self, text: &str) -> Option<String> {
        let host =
            self.get("host").filter(|host| !SOCKET_FOLDERS.contains(host)).or(Some("localhost"));
        let own = [host, self.get("port"), self.get("dbname"), self.get("user")];
        text.lines().filter(|line| !line.starts_with('#')).find_map(|line| {
            let mut fields = vec![String::new()];
            let mut characters = line.chars();
            while let Some(character) = characters.next() {
                match character {
                    ':' => fields.push(String::new()),
                    '\\' => fields.last_mut()?.extend(characters.next()),
                    _ => fields.last_mut()?.push(character),
                }
            }
            let is_match =
                fields.iter().zip(own).all(|(field, own)| field == "*" || own == Some(field));
            fields.into_iter().nth(own.len()).filter(|_| is_match)
        })
    }
}

fn host_and_port(server: &str) -> (&str, &str) {
    match server.strip_prefix('[').and_then(|rest| rest.split_once(']')) {
        Some((ipv6, port)) => (ipv6, port.trim_start_matches(':')),
        None => server.split_once(':').unwrap_or((server, "")),
    }
}

/// Quotes nothing of the URL, since the fault may be in its password.
fn invalid() -> Fault {
    let problem = "it is not a valid URL. Write postgresql://user:password@host:port/name?option=value, with \
                   %3F for a ? in the password";
    Fault::Told(problem.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_url_beats_the_variables() {
        let variable = |name: &str| match name {
            "PGPORT" => Some("6000".to_owned()),
            "PGUSER" | "PGPASSWORD" | "PGHOST" => Some("other".to_owned()),
            _ => None,
        };
        let read = |url, names: &[&str]| {
            let settings = Settings::new(url, variable).unwrap();
            names.iter().map(|name| settings.get(name).unwrap()).collect::<Vec<_>>().join(" ")
        };
        let all = ["user", "password", "host", "port", "dbname"];
        assert_eq!(read("postgresql://me:a%2Fb@c@[::1]/shops", &all), "me a/b@c ::1 6000 shops");
        assert_eq!(read("postgresql://", &all), "other other other 6000 other");
        assert_eq!(
            read("postgres://a:1,b:2/?sslmode=require", &["host", "port", "sslmode"]),
            "a,b 1,2 require"
        );
        assert_eq!(read("postgresql:///shops?host=%2Frun", &["host"]), "/run");
    }

    #[test]
    fn the_first_line_of_a_password_file_that_matches_is_taken() {
        let settings = Settings::new("postgresql://me@db/shops", |_| None).unwrap();
        let text = "#*:*:*:*:no\ndb:5433:*:*:no\ndb:*:shops:me:a\\:b\\\\\n*:*:*:*:late\n";
        assert_eq!(settings.password_in(text).as_deref(), Some("a:b\\"));
    }
}
