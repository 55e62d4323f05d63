//! The client's errors as faults. None of them has the password or the URL in it.

use std::error::Error;

use tokio_postgres::error::SqlState;

use crate::input::error::Fault;

/// An error's message, followed by those of its causes.
fn with_causes(error: &dyn Error) -> String {
    let all = std::iter::successors(Some(error), |&error| error.source());
    all.map(ToString::to_string).collect::<Vec<_>>().join(": ")
}

pub fn failed(error: &tokio_postgres::Error) -> Fault {
    let Some(said) = error.as_db_error() else {
        let cause = with_causes(error);
        return Fault::Told(format!("the connection to the database was lost: {cause}. Try again"));
    };
    let remedy = match (said.hint(), said.code()) {
        (Some(hint), _) => hint.trim_end_matches('.'),
        (_, &SqlState::INSUFFICIENT_PRIVILEGE) => "Grant this user SELECT on it",
        (_, &SqlState::READ_ONLY_SQL_TRANSACTION) => "Give a query that only reads",
        (_, code) if code.code().starts_with("57") => "Try again",
        _ => "Check --table or --query",
    };
    Fault::Told(format!("the database said: {}. {remedy}", said.message()))
}

pub fn not_connected(error: &tokio_postgres::Error) -> Fault {
    let cause =
        error.as_db_error().map_or_else(|| with_causes(error), |said| said.message().to_owned());
    let remedy = if cause.contains("password") {
        "Check the user, and give the password in PGPASSWORD or ~/.pgpass"
    } else if cause.contains("certificate") {
        "Name the authority that signed it in sslrootcert, and the host as its subjectAltName does"
    } else if cause.contains("TLS") || cause.contains("encryption") {
        "Check sslmode"
    } else {
        "Check the URL and the PG variables, and that the server is running"
    };
    Fault::Told(format!("cannot connect: {cause}. {remedy}"))
}
