//! `stipple stage`

use std::error::Error;
use std::fs::File;
use std::io;
use std::num::NonZeroU16;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::outcome::Outcome;
use super::print;
use crate::build::staged::{self, MOST_PARTITIONS, Step};
use crate::storage::{self, Upload};

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple stage start recipe.toml --work s3://bucket/work --partitions 200
  stipple stage next JOB
  stipple stage task JOB 1 0

Run `next`, then every task that it names, and so on until it prints the report. Each command is
safe to repeat, or to run twice at once.")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// Print the folder of a recipe's job, which resumes if it was begun before
    Start {
        /// The build's options, as `stipple build --config` takes them
        #[arg(value_name = "RECIPE.toml")]
        recipe: PathBuf,
        /// A folder that every task can read and write: on a shared disk, or `s3://BUCKET/PREFIX`
        #[arg(long, value_name = "FOLDER")]
        work: PathBuf,
        /// The most tasks in a round. About one for each 3 million points suits 1 GB a task [default: by the input's size]
        #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=i64::from(MOST_PARTITIONS)))]
        partitions: Option<u16>,
    },
    /// Print the tasks to run next or, when there are none, write the store and print the report
    Next {
        /// The folder that `start` printed
        job: PathBuf,
    },
    /// Run one task of a round
    Task {
        /// The folder that `start` printed
        job: PathBuf,
        /// The round that `next` printed
        round: u32,
        /// One of the tasks that `next` printed
        task: usize,
        /// Worker threads [default: the recipe's, or one a core]
        #[arg(long, value_name = "N")]
        threads: Option<NonZeroU16>,
    },
    /// Copy a file to where tasks can read it
    Put {
        /// A file on this machine
        file: PathBuf,
        /// Its new path, on a shared disk or in S3
        to: PathBuf,
    },
    /// Remove a job's folder, or one of copies that is named stipple-input-UUID
    Clean {
        /// The folder to remove
        job: PathBuf,
    },
}

pub fn run(args: Args) -> Outcome {
    match args.command {
        Command::Start { recipe, work, partitions } => {
            let job = staged::start(&recipe, &work, partitions.map(usize::from))?;
            print::json(&json!({ "job": job.to_string_lossy() }));
        }
        Command::Next { job } => match staged::next(&job)? {
            Step::Run(round) => print::json(&json!(round)),
            Step::Done(report) => {
                print::warnings(&report.findings);
                print::json(&json!({ "report": report.to_json() }));
            }
        },
        Command::Task { job, round, task, threads } => staged::task(&job, round, task, threads)?,
        Command::Put { file, to } => put(&file, &to)?,
        Command::Clean { job } => staged::clean(&job)?,
    }
    Ok(())
}

fn put(file: &Path, to: &Path) -> Result<(), Box<dyn Error>> {
    storage::check_local(file)?;
    storage::check_address(to)?;
    let copy = || {
        let (mut from, mut upload) = (File::open(file)?, Upload::new(to)?);
        io::copy(&mut from, &mut upload).and_then(|_| upload.finish())
    };
    Ok(copy().map_err(|cause| {
        let why = storage::with_remedy(&cause, "Check both paths");
        format!("cannot copy {} to {}: {why}", file.display(), to.display())
    })?)
}
