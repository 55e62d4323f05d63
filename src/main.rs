//! The `stipple` command.

/// Shapes and requests make many small allocations, on which it is faster than the system's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    stipple::main()
}
