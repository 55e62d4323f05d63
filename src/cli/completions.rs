//! `stipple completions`

use clap_complete::Shell;

use super::print;

#[derive(clap::Args)]
#[command(after_help = "Examples:
  stipple completions bash > stipple.bash     # then source it from ~/.bashrc
  stipple completions zsh > _stipple          # then move it to a folder in $fpath
  stipple completions fish > stipple.fish     # then move it to ~/.config/fish/completions")]
pub struct Args {
    /// The shell that will run the script
    shell: Shell,
}

pub fn run(args: &Args, mut command: clap::Command) {
    // Generate into memory first, since the generator panics on a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "stipple", &mut script);
    print::say(String::from_utf8_lossy(&script).trim_end());
}
