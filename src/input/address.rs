//! Inputs that are addresses on the web or of a database, and how to name them with no secret.

use std::path::Path;

use crate::storage;

fn has_scheme(path: &Path, names: &[&str]) -> bool {
    // SQLAlchemy adds its driver, as in `postgresql+psycopg`.
    let scheme = storage::scheme(path).and_then(|scheme| scheme.split('+').next());
    scheme.is_some_and(|scheme| names.iter().any(|name| name.eq_ignore_ascii_case(scheme)))
}

pub fn is_web(path: &Path) -> bool {
    has_scheme(path, &["https", "http"])
}

pub fn is_postgres(path: &Path) -> bool {
    has_scheme(path, &["postgresql", "postgres"])
}

/// Whether an input is on the web or in a database, and so can only be read from start to end.
pub fn is_streamed(path: &Path) -> bool {
    is_web(path) || is_postgres(path)
}

/// Refuses an address that no reader takes.
pub fn check(path: &Path) -> Result<(), String> {
    let text = path.to_string_lossy();
    match storage::scheme(path) {
        _ if is_streamed(path) => Ok(()),
        Some(scheme) if !storage::is_remote(path) => Err(format!(
            "Stipple does not read addresses that start with {scheme}:. Give a path on a disk, or an address \
             that starts with https://, postgresql:// or s3://"
        )),
        // The forms of JDBC, GDAL and libpq. As a missing file's name, the password would be in the message.
        None if (text.contains("password=") || text.contains("://")) && !path.exists() => {
            Err("give a database as a URL, such as postgresql://user@host/name".to_owned())
        }
        _ => storage::check_address(path),
    }
}

/// An address without its user, its password and its query, any of which can be a secret.
pub fn without_secrets(address: &str) -> String {
    let (scheme, rest) = address.split_once(':').unwrap_or((address, ""));
    let rest = rest.strip_prefix("//").unwrap_or(rest);
    let (head, query) = rest.split_once(['?', '#']).unwrap_or((rest, ""));
    let shown = match head.rsplit_once('@') {
        // The password may have a `?` in it that was not escaped.
        _ if query.contains('@') => "…",
        Some((user, host)) if user.contains(':') || !user.contains('/') => host,
        _ => head,
    };
    format!("{scheme}://{shown}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_way_to_write_a_password_shows_it() {
        for address in [
            "postgresql://me:hush@db/shops",
            "postgresql://me:hu@hush@db/shops",
            "postgresql://me:hush/hush@db/shops",
            "postgresql://me:hush?hush@db/shops",
            "postgresql://me:hush#hush@db/shops",
            "postgresql:/me:hush@db/shops",
            "postgresql://db/shops?password=hush",
            "postgresql://db/shops?password=hush@hush",
            "https://hush@example.org/a.csv?signature=hush",
        ] {
            assert!(!without_secrets(address).contains("hush"), "{address}");
        }
        assert_eq!(
            without_secrets("postgresql://me:hush@db:5433/shops"),
            "postgresql://db:5433/shops"
        );
        assert_eq!(
            without_secrets("https://example.org/a@2/b.csv"),
            "https://example.org/a@2/b.csv"
        );
        for other in ["host=db password=hush", "jdbc:postgresql://me:hush@db", "mysql://me:hush@db"]
        {
            assert!(!check(Path::new(other)).unwrap_err().contains("hush"));
        }
    }
}
