//! A zip archive: either a workbook, or a container of files in the other formats.

mod archive;
mod darwin_core;

use std::io;
use std::path::Path;

use self::archive::Archive;
use super::format::{Context, Format};
use super::layers::{self, Outcome};
use super::{shapefile, spreadsheet};
use crate::input::error::Fault;
use crate::input::members;
use crate::input::source::Source;
use crate::paths::{has_extension, without_compression};
use crate::temporary::TemporaryFolder;
use crate::words::excerpt;

pub(super) const FORMAT: Format<Source> = Format {
    name: "zip",
    recognises: |head| matches!(head, [b'P', b'K', 3, 4, ..] | [b'P', b'K', 5, 6, ..]),
    read,
};

fn read(source: Source, context: &mut Context) -> Result<String, Fault> {
    let is_kmz = has_extension(&source.origin, &["kmz"]);
    let file = source.into_file()?;
    let mut archive = Archive::open(&file.path)?;
    if let Some(kind) = spreadsheet::kind_of_archive(&archive.names) {
        // The workbook's reader trusts the archive, so every member is checked first.
        (0..archive.names.len()).try_for_each(|member| archive.unpack(member, &mut io::sink()))?;
        return spreadsheet::read_file(&file.path, kind, context);
    }
    if members::has_a_tables_log(&archive.names) {
        return Err(Fault::Told(
            "it holds a table of Delta Lake, Iceberg or Hudi, whose files alone would give deleted and replaced rows too. Unpack it, and give the table's folder".to_owned(),
        ));
    }
    let mut candidates = members::data(&archive.names);
    if context.is_in_archive {
        candidates
            .retain(|&member| is_kmz && has_extension(Path::new(&archive.names[member]), &["kml"]));
    }
    if candidates.is_empty() {
        return Err(Fault::unknown(if context.is_in_archive {
            "an archive within an archive"
        } else {
            "an archive with no file of points in it"
        }));
    }
    let core = darwin_core::core(&mut archive)?;
    candidates.sort_by_key(|&member| core.as_ref().is_none_or(|core| core.member != member));
    let names: Vec<String> =
        candidates.iter().map(|&member| archive.names[member].clone()).collect();
    let (chosen, layer) = (chosen(&names, context)?, context.layer.clone());
    let has_one_table = core.is_some() || members::has_one_table(&archive.names);

    let (mut outcome, mut format, mut refusal) = (Outcome::default(), None, None);
    let was_in_archive = std::mem::replace(&mut context.is_in_archive, true);
    for (place, (&member, name)) in candidates.iter().zip(names).enumerate() {
        let is_wanted = match (chosen, outcome.read.first()) {
            (Some(chosen), _) => chosen == place,
            (None, Some(first)) => !has_one_table && members::rank(first) == members::rank(&name),
            (None, None) => true,
        };
        if !is_wanted {
            outcome.left.push(name);
            continue;
        }
        context.layer = layer.clone().filter(|_| chosen.is_none());
        let own_core = core.as_ref().filter(|core| core.member == member);
        context.column_names = own_core.and_then(|core| core.column_names.clone());
        match read_member(&mut archive, member, context) {
            Ok(own) => {
                format.get_or_insert(own);
                outcome.read.push(name);
            }
            Err(Fault::OtherColumns) => outcome.left.push(name),
            Err(fault) if fault.is_not_points() => {
                refusal.get_or_insert(fault);
                outcome.left.push(name);
            }
            Err(fault) if candidates.len() == 1 => return Err(fault),
            Err(fault) => return Err(Fault::In { member: excerpt(&name), fault: Box::new(fault) }),
        }
    }
    (context.layer, context.is_in_archive) = (layer, was_in_archive);
    let format = format.ok_or_else(|| refusal.unwrap_or(Fault::OtherColumns))?;
    outcome.report("file", context);
    Ok(format + ", zipped")
}

/// The member that `--input-layer` names, with or without its folder and extension. If there is only
/// one and that has layers of its own, the name may be for one of those.
fn chosen(names: &[String], context: &Context) -> Result<Option<usize>, Fault> {
    let stem = |name: &String| {
        let path = without_compression(Path::new(name));
        path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    };
    let stems: Vec<String> = names.iter().map(stem).collect();
    match layers::named(names, context)
        .or_else(|fault| layers::named(&stems, context).map_err(|_| fault))
    {
        Err(_) if matches!(names, [only] if !has_extension(Path::new(only), &["shp"])) => Ok(None),
        chosen => chosen,
    }
}

fn read_member(
    archive: &mut Archive,
    member: usize,
    context: &mut Context,
) -> Result<String, Fault> {
    let name = Path::new(&archive.names[member]).to_owned();
    // Unpack under a fixed name, so that a member's own name cannot lead outside the folder.
    let folder = TemporaryFolder::new().map_err(Fault::Temporary)?;
    let kind = ["shp", "kmz"].into_iter().find(|kind| has_extension(&name, &[kind]));
    let path = folder.path().join("data").with_extension(kind.unwrap_or_default());
    archive.unpack_to(member, &path)?;
    for extension in shapefile::PARTS.iter().skip(1).filter(|_| kind == Some("shp")) {
        if let Some(part) = archive.find(&name.with_extension(extension).to_string_lossy()) {
            archive.unpack_to(part, &path.with_extension(extension))?;
        }
    }
    let source = Source::open(&path)?;
    if source.was_packed {
        archive.check_packed_member(&path)?;
    }
    context.consumer.set_constants(members::hive_keys(&name));
    (context.read_any)(source, context)
}
