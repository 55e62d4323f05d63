//! Objects in S3, or in a store that speaks its protocol.

mod client;
mod error;

use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt};
use object_store::aws::AmazonS3;
use object_store::path::Path as Key;
use object_store::{GetOptions, MultipartUpload, ObjectMeta, ObjectStore, ObjectStoreExt};

use self::client::wait;
use super::disk::Listed;

/// An upload longer than this is sent in parts of this size. S3 allows up to 10,000 parts.
const PART_BYTES: usize = 16 << 20;

/// The client for a path's bucket, and the object's key in that bucket.
fn locate(path: &Path) -> io::Result<(Arc<AmazonS3>, Key)> {
    let (bucket, key) = split(path);
    Ok((client::for_bucket(&bucket)?, Key::parse(key).map_err(io::Error::other)?))
}

fn split(path: &Path) -> (String, String) {
    let text = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let rest = text.split_once("://").map_or(&*text, |(_, rest)| rest);
    let (bucket, key) = rest.split_once('/').unwrap_or((rest, ""));
    (bucket.to_owned(), key.to_owned())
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
        match &mut self.parts {
            Some(parts) => wait(parts.complete())?,
            None => wait(self.client.put(&self.key, std::mem::take(&mut self.pending).into()))?,
        };
        self.parts = None;
        Ok(())
    }
}

impl Drop for Upload {
    /// S3 keeps the parts of an upload that was never finished, unseen, and charges for them.
    fn drop(&mut self) {
        if let Some(parts) = &mut self.parts {
            _ = wait(parts.abort());
        }
    }
}
