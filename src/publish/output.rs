//! Where a publication's parts are made, and how they take the place of an earlier one's.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use base64::engine::general_purpose::STANDARD;
use base64::write::EncoderWriter;
use xxhash_rust::xxh3::Xxh3;

use super::form::Form;
use crate::store::{Draft, Fault, Overwrite};

const INDEX: &str = "index.html";
/// Begins the line of a page that lists the other files of its folder, with spaces between.
pub const FILE_LIST: &str = r#"<meta name="stipple:files" content=""#;

/// One file of a folder, or one element of a single page.
pub struct Part {
    /// What the page calls it.
    pub name: String,
    /// Its name in a folder. That has a hash of the content, so that no cache mixes two publications.
    pub file: String,
    pub bytes: u64,
}

pub struct Output {
    form: Form,
    /// The page. The parts are made beside its content.
    draft: Draft,
    pub parts: Vec<Part>,
}

impl Output {
    /// The page's own file.
    pub fn page_of(path: &Path, form: Form) -> PathBuf {
        if form == Form::Folder { path.join(INDEX) } else { path.to_owned() }
    }

    /// Refuses a folder that has other visible files and no page.
    pub fn check_folder(path: &Path) -> Result<(), Fault> {
        let is_visible =
            |entry: fs::DirEntry| !entry.file_name().as_encoded_bytes().starts_with(b".");
        let is_used =
            fs::read_dir(path).map_or(path.exists(), |entries| entries.flatten().any(is_visible));
        if is_used && !path.join(INDEX).exists() { Err(Fault::Crowded) } else { Ok(()) }
    }

    pub fn begin(page: &Path, form: Form, force: bool) -> Result<Self, Fault> {
        let draft = Draft::beside(page, Overwrite::Publication.or_any_file(force))?;
        Ok(Self { form, draft, parts: Vec::new() })
    }

    fn drafted(&self, file: &str) -> PathBuf {
        self.draft.path().with_file_name(file)
    }

    /// Adds a part with a name such as `dots.pmtiles`. `write` is given the path to make it at.
    pub fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&Path) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let path = self.drafted(name);
        write(&path)?;
        let mut finish = || {
            let file = name.replacen('.', &format!("-{:08x}.", hash_of(&path)? as u32), 1);
            let bytes = path.metadata()?.len();
            fs::rename(&path, self.drafted(&file))?;
            self.parts.push(Part { name: name.to_owned(), file, bytes });
            io::Result::Ok(())
        };
        finish().map_err(Fault::write)
    }

    pub fn add_bytes(&mut self, name: &str, bytes: &[u8]) -> Result<(), Fault> {
        self.add(name, |path| fs::write(path, bytes).map_err(Fault::write))
    }

    pub fn bytes(&self) -> u64 {
        self.parts.iter().map(|part| part.bytes).sum()
    }

    /// Writes the page, whose text is `before` and `after` the parts that it may hold. Returns the whole size.
    pub fn finish(self, [before, after]: [&str; 2]) -> Result<u64, Fault> {
        let is_folder = self.form == Form::Folder;
        let folder = self.draft.destination().to_owned();
        let mut stale = listed_in(self.draft.target());
        // A copy of a folder's page under another name does not own the files that it lists.
        let is_index = self.draft.target().ends_with(INDEX);
        let is_kept = |file: &String| is_folder && self.parts.iter().any(|part| part.file == *file);
        stale.retain(|file| is_index && !is_kept(file));
        let write = || {
            let mut page = BufWriter::new(File::create_new(self.draft.path())?);
            page.write_all(before.as_bytes())?;
            for Part { name, file, .. } in &self.parts {
                if is_folder {
                    fs::rename(self.drafted(file), folder.join(file))?;
                    continue;
                }
                write!(page, r#"<script type="text/plain" id="{name}">"#)?;
                let mut encoder = EncoderWriter::new(&mut page, &STANDARD);
                io::copy(&mut File::open(self.drafted(file))?, &mut encoder)?;
                encoder.finish()?.write_all(b"</script>\n")?;
            }
            page.write_all(after.as_bytes())?;
            page.flush()
        };
        write().map_err(Fault::write)?;
        let beside = if is_folder { self.bytes() } else { 0 };
        let own = self.draft.publish()?;
        // The folder's own entries are compared with the list, so that a path in it can name nothing else.
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            if stale.iter().any(|file| entry.file_name() == **file) {
                fs::remove_file(entry.path()).map_err(Fault::write)?;
            }
        }
        Ok(own + beside)
    }
}

/// The files that an earlier page lists as its own.
fn listed_in(page: &Path) -> Vec<String> {
    let lines = File::open(page).into_iter().flat_map(|file| BufReader::new(file).lines());
    let mut lists = lines.map_while(Result::ok).filter_map(|line| {
        let (list, _) = line.trim_start().strip_prefix(FILE_LIST)?.split_once('"')?;
        Some(list.split(' ').map(str::to_owned).collect())
    });
    lists.next().unwrap_or_default()
}

fn hash_of(path: &Path) -> io::Result<u64> {
    let (mut file, mut hash) = (BufReader::new(File::open(path)?), Xxh3::new());
    loop {
        let length = file.fill_buf()?.len();
        if length == 0 {
            return Ok(hash.digest());
        }
        hash.update(file.buffer());
        file.consume(length);
    }
}
