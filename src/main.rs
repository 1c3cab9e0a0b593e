//! The `sclt` command.

mod heap;

#[global_allocator]
static HEAP: heap::Heap = heap::Heap;

fn main() -> std::process::ExitCode {
    heap::claim_arena();
    sclt::run_command()
}
