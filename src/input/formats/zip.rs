//! A zip archive: a workbook, or else a wrapping around files in the other formats.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::Path;
use std::sync::Arc;

use zip::ZipArchive;

use super::{Account, Format, layers, shapefile, spreadsheet};
use crate::input::intake::Intake;
use crate::input::source::{Source, Unpacked, copy_out};
use crate::input::{Fault, guard};
use crate::temporary::TemporaryFolder;

pub(super) const FORMAT: Format<Source> = Format {
    name: "zip",
    recognises: |head| matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]),
    read,
};

/// The members that may be data, likeliest first.
const EXTENSIONS: [&str; 14] = [
    "shp", "gpkg", "fgb", "geojson", "parquet", "gpx", "csv", "tsv", "xlsx", "xls", "geojsonl",
    "jsonl", "json", "txt",
];

type Archive = ZipArchive<BufReader<File>>;

fn read(source: Source, intake: &mut Intake) -> Result<Account, Fault> {
    let file = source.into_file()?;
    let opened = File::open(&file.path).map_err(Fault::Open)?;
    let size = opened.metadata()?.len();
    let mut archive = guard::parse(FORMAT.name, || ZipArchive::new(BufReader::new(opened)))?;
    let all: Vec<String> = (0..archive.len()).map(|i| name_of(&archive, i)).collect();
    if let Some(kind) = spreadsheet::kind_of_archive(&all) {
        // The workbook's reader trusts the archive, so every member is checked first.
        let mut unpacked = 0;
        for member in 0..all.len() {
            unpacked += unpack(&mut archive, member, size, &mut io::sink())?;
            if crate::input::limits::is_bomb(size, unpacked) {
                return Err(Fault::too_compressed());
            }
        }
        return spreadsheet::read_file(&file.path, kind, intake);
    }

    let mut members: Vec<_> =
        all.iter().enumerate().filter_map(|(i, name)| Some((likelihood(name)?, i))).collect();
    members.sort_unstable();
    // Text files beside real data are notes and metadata.
    let has_data = members.first().is_some_and(|(rank, _)| *rank < EXTENSIONS.len() - 2);
    members.retain(|(rank, _)| !has_data || *rank < EXTENSIONS.len() - 1);
    let names: Vec<String> = members.iter().map(|&(_, i)| all[i].clone()).collect();
    if names.is_empty() {
        return Err(super::unknown("an archive with no file of points in it"));
    }
    let short = |name: &String| {
        Path::new(name).file_stem().unwrap_or_default().to_string_lossy().into_owned()
    };
    let by_stem = layers::named(&names.iter().map(short).collect::<Vec<_>>(), intake.options);
    let taken =
        match layers::named(&names, intake.options).or_else(|fault| by_stem.map_err(|_| fault)) {
            Err(_) if names.len() == 1 && members[0].0 > 0 => 0, // The name is for a layer inside it.
            chosen => chosen?.unwrap_or(0),
        };

    // Members go by names of our own, so that theirs cannot lead outside the folder.
    let folder = TemporaryFolder::new().map_err(Fault::Temporary)?;
    let (rank, main) = members[taken];
    let parts = if rank == 0 { &shapefile::PARTS[..] } else { &EXTENSIONS[rank..=rank] };
    for extension in parts {
        let wanted = Path::new(&all[main]).with_extension(extension);
        if let Some(member) =
            all.iter().position(|name| wanted.as_os_str().eq_ignore_ascii_case(name))
        {
            let mut copy = File::create(folder.path().join("data").with_extension(extension))
                .map_err(Fault::Temporary)?;
            unpack(&mut archive, member, size, &mut copy)?;
        }
    }
    let path = folder.path().join("data").with_extension(EXTENSIONS[rank]);
    let inner = Source::open(&path)?;
    let is_packed = (FORMAT.recognises)(inner.head()) && EXTENSIONS[rank] != "xlsx";
    if is_packed || inner.origin != path || intake.enter_archive() {
        return Err(super::unknown("an archive within an archive"));
    }
    let mut account = super::read(inner, intake)?;
    account.format += ", zipped";
    account.notes.extend(layers::note("file", &names, taken));
    Ok(account)
}

fn name_of(archive: &Archive, member: usize) -> String {
    archive.name_for_index(member).and_then(Result::ok).map(Into::into).unwrap_or_default()
}

fn likelihood(name: &str) -> Option<usize> {
    let is_hidden =
        name.split('/').any(|part| (part.starts_with('.') && part != ".") || part == "__MACOSX");
    let extension = Path::new(name).extension().filter(|_| !is_hidden)?;
    EXTENSIONS.iter().position(|known| extension.eq_ignore_ascii_case(known))
}

/// Gives the member's true size. Reading to its end also checks its checksum.
fn unpack(
    archive: &mut Archive,
    member: usize,
    archive_size: u64,
    to: &mut impl io::Write,
) -> Result<u64, Fault> {
    let member = archive.by_index(member).map_err(|cause| Fault::malformed(FORMAT.name, cause))?;
    let mut unpacked =
        io::Read::take(Unpacked::new(member, Arc::new(archive_size.into())), u64::MAX);
    copy_out(&mut unpacked, to)?;
    Ok(u64::MAX - unpacked.limit())
}
