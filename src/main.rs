//! The `eigenbench` command.

fn main() -> std::process::ExitCode {
    eigenbench::internal::main()
}
