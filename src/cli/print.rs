//! Output that more than one command shows. A closed pipe is not an error here.

use std::fmt::Display;
use std::io::{Write, stderr, stdout};

use crate::build::{Findings, Recipe, Report};
use crate::grid::Bounds;
use crate::input::{Survey, address};
use crate::store::Manifest;
use crate::style::Choices;
use crate::table::{Column, Roles};
use crate::time::{self, Times};
use crate::words::{self, excerpt, grouped};

const LISTED_COLUMNS: usize = 40;

pub fn say(line: impl Display) {
    _ = writeln!(stdout(), "{line}");
}

pub fn warn(line: impl Display) {
    _ = writeln!(stderr(), "{line}");
}

/// A message without the password or the query of any address on the command line. An address that is given
/// where a path or a number belongs is quoted by code that knows nothing of addresses.
pub fn without_secrets(message: &str) -> String {
    std::env::args_os().fold(message.to_owned(), |message, argument| {
        let argument = argument.to_string_lossy();
        let flags_value = argument.strip_prefix("--").and_then(|flag| flag.split_once('='));
        match flags_value.map_or(&*argument, |(_, value)| value) {
            value if address::is_streamed(value.as_ref()) => {
                message.replace(value, &address::without_secrets(value))
            }
            _ => message,
        }
    })
}

pub fn json(value: &serde_json::Value) {
    say(format_args!("{value:#}"));
}

pub fn field(name: &str, value: impl Display) {
    say(format_args!("{name:<10}{value}"));
}

pub fn warnings(findings: &Findings) {
    for warning in findings.skips_and_warnings() {
        warn(format_args!("warning: {warning}"));
    }
}

/// Prints a build's warnings, and then its report in the form that the recipe asks for.
pub fn report(recipe: &Recipe, report: &Report) {
    warnings(&report.findings);
    if recipe.json == Some(true) {
        json(&report.to_json());
    } else if recipe.quiet != Some(true) {
        findings(&report.findings);
        if let Some(plan) = report.manifest.areas() {
            let [count, empty, inside] =
                [plan.count as u64, plan.empty as u64, plan.inside].map(grouped);
            field("Areas", format!("{count}, of which {empty} empty, with {inside} of the points"));
        }
        let (map_type, tone) = Choices::of(&report.manifest).best();
        field("Advice", format!("{} on a {} basemap", map_type.name(), tone.name()));
        zooms(&report.manifest);
        say("");
        run(report);
    }
}

/// Prints how long a build took, and what it wrote.
pub fn run(Report { build, run, manifest, .. }: &Report) {
    let times = run.stages.iter().map(|(name, time)| format!("{name} {:.2}", time.as_secs_f64()));
    let times = times.collect::<Vec<_>>().join(", ");
    let threads = words::count(run.threads as u64, "thread");
    field("Time", format_args!("{:.2} s on {threads}: {times}", run.seconds()));
    if run.spilled_bytes > 0 {
        field("Spilled", format_args!("{} to disk, past --memory", words::size(run.spilled_bytes)));
    }
    let size = words::size(run.bytes);
    field("Wrote", format_args!("{} ({size}, build {build})", run.output.display()));
    if let Some(notice) = manifest.lean_notice(&run.output.display().to_string()) {
        field("Note", notice);
    }
}

/// Prints each file that was read, and where its positions were.
pub fn files(survey: &Survey) {
    for file in &survey.files {
        field("Read", format_args!("{} as {}", file.path, file.format));
        let position =
            file.position.iter().map(|name| excerpt(name)).collect::<Vec<_>>().join(", ");
        let crs = file.crs.as_ref().map_or(String::new(), |crs| format!(" (converted from {crs})"));
        field("Position", format_args!("{position}{crs}"));
    }
}

pub fn findings(findings: &Findings) {
    let survey = &findings.survey;
    files(survey);
    let [rows, points, skipped] =
        [survey.counts.rows, survey.counts.points, survey.skipped.total()].map(grouped);
    field("Rows", format_args!("{rows} read, {skipped} skipped, {points} mapped"));
    for (reason, tally) in &survey.skipped.0 {
        field("Skipped", format_args!("{}: {reason}", grouped(tally.count)));
    }
    bounds(survey.counts.bounds);
    columns(&findings.columns, &findings.roles, &findings.guessed);
    findings.notes.iter().for_each(|note| field("Note", note));
}

pub fn bounds(Bounds { west, south, east, north }: Bounds) {
    field("Bounds", format_args!("{west:.5}, {south:.5} to {east:.5}, {north:.5}"));
}

pub fn columns(columns: &[Column], roles: &Roles, guessed: &[&str]) {
    let columns: Vec<_> = columns.iter().filter(|column| !column.rare).collect();
    let shown = &columns[..columns.len().min(LISTED_COLUMNS)];
    let width = shown.iter().map(|column| excerpt(&column.name).chars().count()).max().unwrap_or(0);
    for (i, column) in shown.iter().enumerate() {
        let unit = column.unit.map_or(String::new(), |unit| format!(" ({unit})"));
        let unit = column.times.map_or(unit, |Times { format, range, .. }| {
            let [first, last] = range.map(|instant| time::iso_in(instant, format.zone));
            format!(" ({}, {first} to {last})", format.meaning().unwrap_or("times"))
        });
        let unit = if column.is_clock { " (times of day)".to_owned() } else { unit };
        let line = format!("{:<width$}  {}{unit}", excerpt(&column.name), column.kind);
        field(if i == 0 { "Columns" } else { "" }, line);
    }
    if columns.len() > shown.len() {
        field("", format_args!("and {} more, which --json lists", columns.len() - shown.len()));
    }
    for (role, column) in roles.each() {
        let how = if guessed.contains(&role) {
            format!(" (a guess; --{role} changes it)")
        } else {
            String::new()
        };
        field(&(role[..1].to_uppercase() + &role[1..]), format_args!("{}{how}", excerpt(column)));
    }
}

pub fn zooms(manifest: &Manifest) {
    let row = |cells: [&str; 6]| {
        let [zoom, tiles, points, fullest, shapes, largest] = cells;
        say(format_args!(
            "{zoom:>4} {tiles:>11} {points:>14} {fullest:>15} {shapes:>10} {largest:>13}"
        ));
    };
    say("");
    row(["Zoom", "Tiles", "Points shown", "Most in a tile", "Shapes", "Largest tile"]);
    for summary in &manifest.zooms {
        let [tiles, points, fullest, shapes] =
            [summary.tiles, summary.points, summary.most_points_in_a_tile, summary.shapes]
                .map(grouped);
        let is_drawn = summary.tiles > 0 && summary.largest_tile_bytes == 0;
        let largest =
            if is_drawn { "on demand".to_owned() } else { words::size(summary.largest_tile_bytes) };
        row([&summary.zoom.to_string(), &tiles, &points, &fullest, &shapes, &largest]);
    }
}
