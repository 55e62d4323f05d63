//! The secrets that tokens are signed with.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;

use crate::config;

/// RFC 7518 asks for a key as long as the hash. A shorter one could be guessed from any token.
const LEAST_BYTES: usize = 32;
/// A wrong token is checked against each secret.
const MOST_SECRETS: usize = 8;

/// The secrets of a file, one a line. There is at least one.
pub struct Secrets(Vec<Hmac<Sha256>>);

impl Secrets {
    /// No error quotes the file.
    pub fn load(path: &Path) -> Result<Self, String> {
        Self::parse(path, &config::text(path).map_err(|error| error.to_string())?)
    }

    pub(super) fn parse(path: &Path, text: &str) -> Result<Self, String> {
        let remedy = "`openssl rand -hex 32` makes one";
        let lines = (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty());
        let secret = |(number, line): (u32, &str)| {
            let key =
                Hmac::new_from_slice(line.as_bytes()).ok().filter(|_| line.len() >= LEAST_BYTES);
            key.ok_or_else(|| {
                format!(
                    "{}, line {number}: a secret needs at least {LEAST_BYTES} characters. {remedy}",
                    path.display()
                )
            })
        };
        let secrets: Vec<_> = lines.map(secret).collect::<Result<_, _>>()?;
        match secrets.len() {
            0 => Err(format!("{}: it has no secret. {remedy}", path.display())),
            1..=MOST_SECRETS => Ok(Self(secrets)),
            _ => Err(format!(
                "{}: it has over {MOST_SECRETS} lines. Keep only the secrets in use",
                path.display()
            )),
        }
    }

    /// The signature of `message` by the first secret.
    pub(super) fn sign(&self, message: &[u8]) -> Vec<u8> {
        self.0[0].clone().chain_update(message).finalize().into_bytes().to_vec()
    }

    /// Whether any of the secrets gives `message` this signature. The comparison takes constant time.
    pub(super) fn have_signed(&self, message: &[u8], signature: &[u8]) -> bool {
        self.0
            .iter()
            .any(|secret| secret.clone().chain_update(message).verify_slice(signature).is_ok())
    }
}

/// A server's secrets, which follow their file, so that one can be changed with no restart.
pub struct SecretFile {
    path: PathBuf,
    current: RwLock<Secrets>,
    /// Why the file was last refused.
    complaint: Mutex<Option<String>>,
}

impl SecretFile {
    pub fn open(path: &Path) -> Result<Self, String> {
        Ok(Self {
            path: path.to_owned(),
            current: Secrets::load(path)?.into(),
            complaint: Mutex::default(),
        })
    }

    pub(super) fn current(&self) -> RwLockReadGuard<'_, Secrets> {
        self.current.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the file again. While it is unfit, the secrets stay as they were. A pipe can be read only once.
    pub(super) fn refresh(&self) {
        if self.path.metadata().is_ok_and(|about| !about.is_file()) {
            return;
        }
        let mut complaint = self.complaint.lock().unwrap_or_else(PoisonError::into_inner);
        match Secrets::load(&self.path) {
            Ok(secrets) => {
                *self.current.write().unwrap_or_else(PoisonError::into_inner) = secrets;
                *complaint = None;
            }
            Err(error) if complaint.as_ref() != Some(&error) => {
                tracing::warn!(error, "keeping the earlier secrets");
                *complaint = Some(error);
            }
            Err(_) => {}
        }
    }
}
