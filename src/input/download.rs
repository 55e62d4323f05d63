//! A copy on disk of what is at a URL, which can be brought up to date.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::Xxh3Default;

use super::address;
use super::error::Fault;
use super::formats::SHAPEFILE_PARTS;
use super::source::copy_out;
use super::web::{self, Reply, Validators};
use crate::paths::has_extension;
use crate::temporary::TemporaryFolder;

pub struct Download {
    folder: TemporaryFolder,
    /// The file itself, and then any that may be beside it.
    parts: Vec<Part>,
}

struct Part {
    url: PathBuf,
    /// The copy's name, which has the URL's extension.
    name: PathBuf,
    validators: Validators,
    /// A hash of the content, unless the server has no such file.
    hash: Option<u128>,
}

/// A URL up to its query, and the rest.
fn split_query(url: &str) -> (&str, &str) {
    url.split_at(url.find(['?', '#']).unwrap_or(url.len()))
}

impl Download {
    /// Whether `input` is the URL of a shapefile, which has other files beside it.
    pub fn has_parts(input: &Path) -> bool {
        address::is_web(input)
            && has_extension(split_query(&input.to_string_lossy()).0.as_ref(), &["shp"])
    }

    /// A download with nothing in it yet.
    pub fn new(url: &Path) -> Result<Self, Fault> {
        let text = url.to_string_lossy();
        let (file, query) = split_query(&text);
        let name = file.rsplit('/').next().unwrap_or_default();
        let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '.';
        let endings = name.find('.').map(|dot| &name[dot..]);
        let endings = endings.filter(|text| text.len() < 64 && text.chars().all(is_plain));
        let part = |url: PathBuf, endings: &str| Part {
            url,
            name: format!("input{endings}").into(),
            validators: Validators::default(),
            hash: None,
        };
        let parts = if Self::has_parts(url) {
            let (stem, own) = file.split_at(file.len() - "shp".len());
            let beside = |extension: &str| {
                let written =
                    if own == "SHP" { extension.to_uppercase() } else { extension.to_owned() };
                part(format!("{stem}{written}{query}").into(), &format!(".{extension}"))
            };
            SHAPEFILE_PARTS.map(beside).into()
        } else {
            vec![part(url.to_owned(), endings.unwrap_or_default())]
        };
        Ok(Self { folder: TemporaryFolder::new().map_err(Fault::Temporary)?, parts })
    }

    pub fn path(&self) -> PathBuf {
        self.folder.path().join(&self.parts[0].name)
    }

    /// Fetches what has changed. Returns a text that changes when the content does.
    pub fn refresh(&mut self) -> Result<String, Fault> {
        for (number, part) in self.parts.iter_mut().enumerate() {
            let path = self.folder.path().join(&part.name);
            let reply = web::get(&part.url, &part.validators)?;
            match reply {
                Reply::Unchanged if part.hash.is_some() => {}
                Reply::NotFound if number > 0 => {
                    part.forget();
                    _ = fs::remove_file(path);
                }
                _ => {
                    let mut fetched = reply.required()?;
                    part.forget();
                    let file = File::create(path).map_err(Fault::Temporary)?;
                    let mut file = Hashing(file, Xxh3Default::new());
                    copy_out(&mut fetched.body, &mut file)?;
                    part.validators = fetched.validators;
                    part.hash = Some(file.1.digest128());
                }
            }
        }
        Ok(format!("{:?}", self.parts.iter().map(|part| part.hash).collect::<Vec<_>>()))
    }
}

impl Part {
    fn forget(&mut self) {
        self.validators = Validators::default();
        self.hash = None;
    }
}

/// A file, and a hash of what has been written to it.
struct Hashing(File, Xxh3Default);

impl Write for Hashing {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.write(bytes).inspect(|&len| self.1.update(&bytes[..len]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
