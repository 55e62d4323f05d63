//! The `stipple` command.

fn main() -> std::process::ExitCode {
    stipple::main()
}
