//! The commands, one a file. This is the only code that prints or exits.

mod advise;
mod basemap;
mod build;
mod completions;
mod demo;
mod export;
mod follow;
mod health;
mod inspect;
mod link;
mod outcome;
mod print;
mod progress;
mod publish;
mod render;
mod serve;
mod serve_inputs;
mod signals;
mod stage;
mod supervisor;
mod update;
mod upgrade;
mod verify;

use std::process::ExitCode;

use clap::{ArgMatches, CommandFactory, FromArgMatches, Parser, Subcommand};

/// Turns a table of points into a map that can be read at every zoom, and serves it
#[derive(Parser)]
#[command(name = "stipple", version, max_term_width = 100)]
#[command(after_help = "Examples:
  stipple demo
  stipple build listings.csv
  stipple serve

`stipple help COMMAND` gives a command's flags and examples.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Build a sample map of the world's cities, and serve it
    Demo(demo::Args),
    /// Build a store from files of points
    Build(Box<build::Args>),
    /// Add, replace and delete rows of a store
    Update(Box<update::Args>),
    /// Serve stores as tiles, styles and a viewer
    Serve(Box<serve::Args>),
    /// Print a URL that opens a private map, or some of its rows
    Link(link::Args),
    /// Show an input as it will be read, or what a store holds
    Inspect(Box<inspect::Args>),
    /// Check that a store keeps its guarantees
    Verify(verify::Args),
    /// Write a store's rows to a file, or its tiles as PMTiles, plain MBTiles or a folder
    Export(export::Args),
    /// Draw a finished map as SVG, PDF, PNG, JPEG or WebP
    Render(render::Args),
    /// Write a finished page, as one HTML file or a folder for any static host
    Publish(publish::Args),
    /// Rewrite a store from an earlier release in the newest format
    Upgrade(upgrade::Args),
    /// Recommend a map type, a basemap and colours for an input or a store
    Advise(Box<advise::Args>),
    /// Run a build as tasks on many machines, for a scheduler such as Spark
    Stage(stage::Args),
    /// Succeed if a server is answering, for a container that has no other tool
    Health(health::Args),
    /// Print a script that completes commands and flags in a shell
    Completions(completions::Args),
}

/// Runs the command line of this process.
#[must_use]
pub fn main() -> ExitCode {
    let matches = Cli::command().try_get_matches().unwrap_or_else(|error| {
        let said = error.to_string();
        if print::without_secrets(&said) == said {
            error.exit();
        }
        print::warn(print::without_secrets(said.trim_end()));
        std::process::exit(error.exit_code())
    });
    let cli = Cli::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let flags: &ArgMatches = matches.subcommand().map_or(&matches, |(_, flags)| flags);
    signals::watch();
    let outcome = match cli.command {
        Command::Demo(args) => demo::run(&args),
        Command::Build(args) => build::run(*args, flags),
        Command::Update(args) => update::run(*args, flags),
        Command::Link(args) => link::run(&args),
        Command::Health(args) => health::run(&args),
        Command::Serve(args) => serve::run(*args, flags),
        Command::Advise(args) => advise::run(*args, flags),
        Command::Export(args) => export::run(args),
        Command::Render(args) => render::run(&args),
        Command::Publish(args) => publish::run(&args),
        Command::Inspect(args) => inspect::run(*args, flags),
        Command::Stage(args) => stage::run(args),
        Command::Upgrade(args) => upgrade::run(&args),
        Command::Verify(args) => verify::run(&args),
        Command::Completions(args) => {
            completions::run(&args, Cli::command());
            Ok(())
        }
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            print::warn(print::without_secrets(&format!("error: {error}")));
            ExitCode::FAILURE
        }
    }
}
