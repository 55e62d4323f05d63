//! A look's keys as the flags of a command.

use clap::error::ErrorKind;
use clap::{Arg, ArgMatches, Command};

use super::keys::{KEYS, Key};
use super::texts::Look;

impl clap::Args for Look {
    fn augment_args(command: Command) -> Command {
        let flag = |key: &'static Key| {
            let long = key.name.replace('_', "-");
            let american = long.contains("colour").then(|| long.replace("colour", "color"));
            let check = key.check;
            let checked = move |text: &str| {
                (if text.is_empty() { Ok(()) } else { check(text) }).map(|()| text.to_owned())
            };
            Arg::new(key.name)
                .long(&*long.leak())
                .aliases(american.map(|name| &*name.leak()))
                .value_name(key.placeholder)
                .value_parser(checked)
                .allow_hyphen_values(["bbox", "breaks"].contains(&key.name))
                .help(key.help)
                .help_heading("The look, in place of the recipe's or the advised one")
        };
        command.args(KEYS.iter().map(flag))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for Look {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = |key: &'static Key| Some((key.name, &**matches.get_one::<String>(key.name)?));
        Self::of_pairs(KEYS.iter().filter_map(given))
            .map_err(|refusal| clap::Error::raw(ErrorKind::InvalidValue, refusal.of_flag()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?.over(self);
        Ok(())
    }
}
