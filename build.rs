//! Links the optimised command statically on GNU/Linux, where loading the shared C library takes a
//! fifth of a short run. The library, and the command in a dev build, are linked as usual.
//!
//! `-C target-feature=+crt-static` does the same, but a package cannot set it for one binary alone.
//!
//! The code that short runs call is put side by side, so that the system has fewer pages to map for them.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

/// The libraries that `std` links, each with the archive that takes its place.
const LIBRARIES: [(&str, &str); 7] =
    [("c", "c"), ("m", "m"), ("dl", "dl"), ("rt", "rt"), ("util", "util"), ("pthread", "pthread"), ("gcc_s", "gcc_eh")];
/// Threads and unwinding are what an unsuitable C library gets wrong.
const PROBE: &str = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";
const CODE_ORDER: &str = "link/order.ld";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-changed={CODE_ORDER}");
    if is_wanted() {
        let arguments = static_arguments(Path::new(&setting("OUT_DIR")));
        arguments.into_iter().flatten().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

/// Whoever chooses a target, a linker or flags has chosen how to link.
fn is_wanted() -> bool {
    let target = setting("TARGET");
    let has_choice = ["RUSTC_LINKER", "CARGO_ENCODED_RUSTFLAGS"].iter().any(|name| !setting(name).is_empty());
    let is_plain = target == setting("HOST") && !has_choice;
    is_plain && target.ends_with("-linux-gnu") && setting("PROFILE") == "release" && setting("CARGO_FEATURE_CLI") == "1"
}

/// `None` unless a program that is linked with these arguments runs. Not every system has the archives.
fn static_arguments(folder: &Path) -> Option<Vec<String>> {
    // The linker finds these scripts before the shared libraries of the same names.
    for (shared, archive) in LIBRARIES {
        let script = format!("GROUP(-l:lib{archive}.a -l:libgcc_eh.a -l:libgcc.a)");
        fs::write(folder.join(format!("lib{shared}.so")), script).ok()?;
    }
    // At a fixed address the command has no pointers to adjust when it starts.
    let plain = vec!["-no-pie".to_owned(), "-static".to_owned(), format!("-L{}", folder.to_str()?)];
    // Not every linker reads such a script.
    let ordered = [plain.clone(), vec![format!("-T{}/{CODE_ORDER}", setting("CARGO_MANIFEST_DIR"))]].concat();
    fs::write(folder.join("probe.rs"), PROBE).ok()?;
    [ordered, plain].into_iter().find(|arguments| probe_runs(folder, arguments))
}

fn probe_runs(folder: &Path, arguments: &[String]) -> bool {
    let flags = arguments.iter().map(|argument| format!("-Clink-arg={argument}"));
    let succeeds = |command: &mut Command| command.current_dir(folder).output().is_ok_and(|run| run.status.success());
    succeeds(Command::new(setting("RUSTC")).arg("probe.rs").args(flags))
        && succeeds(&mut Command::new(folder.join("probe")))
}
