//! The client's errors, with their remedies and without any secret.

use std::io::{self, ErrorKind};

use crate::storage::remedy::Remedied;

/// The variables whose values are removed from messages, since a server's error may quote the request.
const SECRETS: [&str; 4] =
    ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_TOKEN"];

pub fn explain(error: &object_store::Error) -> io::Error {
    use object_store::Error::{NotFound, PermissionDenied, Unauthenticated};
    let secrets = SECRETS.iter().filter_map(|name| std::env::var(name).ok());
    let cause = redacted(&error.to_string(), secrets);
    // The client gives the failures of a listing no kind.
    if matches!(error, NotFound { .. }) || cause.contains("NoSuchBucket") {
        io::Error::new(ErrorKind::NotFound, "S3 has no such bucket or object")
    } else if matches!(error, PermissionDenied { .. } | Unauthenticated { .. })
        || cause.contains("403 Forbidden")
    {
        let remedy = "Check that the keys or the role are current and allow it. For a public bucket, set \
                      AWS_SKIP_SIGNATURE=true";
        io::Error::new(
            ErrorKind::PermissionDenied,
            Remedied { cause: "S3 refuses the request".into(), remedy },
        )
    } else {
        io::Error::other(Remedied { cause, remedy: "Check the network, and any AWS_ENDPOINT_URL" })
    }
}

pub fn no_credentials() -> io::Error {
    let cause =
        "there are no keys for S3, and this machine has no role. Profiles and SSO are not read";
    let remedy = "Give their keys with `eval \"$(aws configure export-credentials --format env)\"` or, for a \
                  public bucket, set AWS_SKIP_SIGNATURE=true";
    io::Error::other(Remedied { cause: cause.into(), remedy })
}

/// Strips a message of `secrets`, of credentials in URLs, and of the server's XML except its error code.
fn redacted(message: &str, secrets: impl Iterator<Item = String>) -> String {
    let (own, answer) = message.split_at(message.find('<').unwrap_or(message.len()));
    let code = answer.split_once("<Code>").and_then(|(_, rest)| rest.split('<').next());
    let without_user = |word: &str| match (word.split_once("://"), word.rsplit_once('@')) {
        (Some((scheme, _)), Some((_, host))) => format!("{scheme}://{host}"),
        _ => word.to_owned(),
    };
    let words: Vec<_> = own.split_whitespace().chain(code).map(without_user).collect();
    let secrets = secrets.filter(|secret| !secret.is_empty());
    secrets.fold(words.join(" "), |message, secret| message.replace(&secret, "…"))
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_message_keeps_no_secret() {
        let message = "PUT https://me:hush@host/a with AKIA1 failed: \
                       <Error><Code>ExpiredToken</Code><Token-0>hush</Token-0></Error>";
        let told = super::redacted(message, ["AKIA1".to_owned(), String::new()].into_iter());
        assert_eq!(told, "PUT https://host/a with … failed: ExpiredToken");
    }
}
