//! The `pack` program.

fn main() -> std::process::ExitCode {
    pack::command_line_main()
}
