//! The `pack` program.

#[global_allocator]
static ALLOCATOR: pack_core::os::hosted::Allocator = pack_core::os::hosted::Allocator;

fn main() -> std::process::ExitCode {
    pack::command_line_main()
}
