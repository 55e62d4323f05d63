//! Objects in S3, or in a store that speaks its protocol. The endpoint and the credentials come from
//! the usual `AWS_` variables, or from the machine's role.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use futures_util::{StreamExt, TryStreamExt};
use object_store::aws::{AmazonS3, AmazonS3Builder};
use object_store::path::Path as Key;
use object_store::{GetOptions, MultipartUpload, ObjectMeta, ObjectStore, ObjectStoreExt};
use tokio::runtime::{Builder, Runtime};

use super::disk::Listed;

/// An upload longer than this is sent in parts of this size. S3 allows up to 10,000 parts.
const PART_BYTES: usize = 16 << 20;
/// The variables whose values are removed from messages, since a server's error may quote the request.
const SECRETS: [&str; 4] =
    ["AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN", "AWS_TOKEN"];

/// The client for a path's bucket, and the object's key in that bucket.
fn locate(path: &Path) -> io::Result<(Arc<AmazonS3>, Key)> {
    static CLIENTS: Mutex<BTreeMap<String, Arc<AmazonS3>>> = Mutex::new(BTreeMap::new());
    let (bucket, key) = split(path);
    let mut clients = CLIENTS.lock().unwrap_or_else(PoisonError::into_inner);
    let client = if let Some(client) = clients.get(&bucket) {
        Arc::clone(client)
    } else {
        // Allow plain HTTP, which local stores often use. It applies only to an endpoint that the user names.
        let client =
            AmazonS3Builder::from_env().with_allow_http(true).with_bucket_name(&bucket).build();
        Arc::clone(clients.entry(bucket).or_insert(Arc::new(client.map_err(|e| explain(&e))?)))
    };
    Ok((client, Key::parse(key).map_err(io::Error::other)?))
}

fn split(path: &Path) -> (String, String) {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let rest = text.split_once("://").map_or(&*text, |(_, rest)| rest);
    let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
    (bucket.to_owned(), key.to_owned())
}

fn wait<T>(request: impl Future<Output = object_store::Result<T>>) -> io::Result<T> {
    static RUNTIME: LazyLock<io::Result<Runtime>> =
        LazyLock::new(|| Builder::new_current_thread().enable_all().build());
    let runtime = RUNTIME.as_ref().map_err(|cause| io::Error::other(cause.to_string()))?;
    runtime.block_on(request).map_err(|error| explain(&error))
}

fn explain(error: &object_store::Error) -> io::Error {
    use object_store::Error::{NotFound, PermissionDenied, Unauthenticated};
    match error {
        NotFound { .. } => {
            io::Error::new(io::ErrorKind::NotFound, "S3 has no such bucket or object")
        }
        PermissionDenied { .. } | Unauthenticated { .. } => io::Error::new(
            io::ErrorKind::PermissionDenied,
            "S3 refuses the credentials that the AWS_ variables or the machine's role give",
        ),
        other => {
            let secrets = SECRETS.iter().filter_map(|name| std::env::var(name).ok());
            io::Error::other(redacted(&other.to_string(), secrets))
        }
    }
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

/// Describes an object in the bucket of `asked`, with the scheme that it was asked for by.
fn listed(asked: &Path, object: ObjectMeta) -> Listed {
    let scheme = asked.to_str().and_then(|text| text.split(':').next()).unwrap_or("s3");
    Listed {
        path: format!("{scheme}://{}/{}", split(asked).0, object.location).into(),
        len: object.size,
        version: object.e_tag.unwrap_or_else(|| object.last_modified.to_string()),
    }
}

pub fn about(path: &Path) -> io::Result<Listed> {
    let (client, key) = locate(path)?;
    wait(client.head(&key)).map(|object| listed(path, object))
}

pub fn list(folder: &Path) -> io::Result<Vec<Listed>> {
    let (client, key) = locate(folder)?;
    wait(client.list(Some(&key)).map_ok(|object| listed(folder, object)).try_collect())
}

pub fn read(path: &Path, range: Option<Range<u64>>) -> io::Result<Vec<u8>> {
    let (client, key) = locate(path)?;
    let options = GetOptions { range: range.map(Into::into), ..GetOptions::default() };
    wait(async { client.get_opts(&key, options).await?.bytes().await }).map(Vec::from)
}

pub fn remove_folder(folder: &Path) -> io::Result<()> {
    let (client, key) = locate(folder)?;
    let keys = client.list(Some(&key)).map_ok(|object| object.location).boxed();
    wait(client.delete_stream(keys).try_for_each(|_| async { Ok(()) }))
}

pub struct Upload {
    client: Arc<AmazonS3>,
    key: Key,
    pending: Vec<u8>,
    parts: Option<Box<dyn MultipartUpload>>,
}

impl Upload {
    pub fn new(path: &Path) -> io::Result<Self> {
        let (client, key) = locate(path)?;
        Ok(Self { client, key, pending: Vec::new(), parts: None })
    }

    pub fn write(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        // Some stores insist that all parts but the last have one size.
        while let Some(filling) = bytes.split_off(..PART_BYTES - self.pending.len()) {
            self.pending.extend_from_slice(filling);
            self.send_part()?;
        }
        self.pending.extend_from_slice(bytes);
        Ok(())
    }

    fn send_part(&mut self) -> io::Result<()> {
        let parts = match &mut self.parts {
            Some(parts) => parts,
            none => none.insert(wait(self.client.put_multipart(&self.key))?),
        };
        wait(async { parts.put_part(std::mem::take(&mut self.pending).into()).await })
    }

    pub fn finish(mut self) -> io::Result<()> {
        if self.parts.is_some() && !self.pending.is_empty() {
            self.send_part()?;
        }
        match self.parts {
            Some(mut parts) => wait(parts.complete()).map(drop),
            None => wait(self.client.put(&self.key, self.pending.into())).map(drop),
        }
    }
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
