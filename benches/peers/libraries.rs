//! Compares apps that bundle their libraries with staticx and with the original program, by size
//! and by the time of a warm start.

use std::path::Path;

use crate::measure::{Bench, grouped, interleaved};
use crate::startup::start_times;
use crate::targets::Targets;

struct Program {
    name: &'static str,
    /// Shell code that copies the program to `tree/bin/NAME`, with the files that it needs to
    /// start.
    install: &'static str,
    /// An argument that makes the program exit at once.
    argument: &'static str,
    /// staticx can pack only a single program, not a tree.
    is_one_file: bool,
}

const fn one_file(name: &'static str) -> Program {
    let install = r#"install -D "$(PATH=/usr/bin:$PATH command -v $name)" tree/bin/$name"#;
    Program { name, install, argument: "--version", is_one_file: true }
}

const PROGRAMS: [Program; 5] = [
    one_file("sqlite3"),
    one_file("python3"),
    one_file("curl"),
    one_file("node"),
    Program {
        name: "java",
        install: r#"home=$(dirname "$(realpath "$(command -v java)")")/..
            mkdir tree
            tar -C "$home" --dereference --ignore-failed-read -c bin conf lib | tar -C tree -x"#,
        argument: "-fullversion",
        is_one_file: false,
    },
];

/// Measures the programs named in `only`, or all if it is empty.
pub fn run(only: &[String], targets: &mut Targets) {
    println!("## Bundled libraries\n");
    println!("Sizes are in bytes. The last three columns are what a warm start adds, in ms.\n");
    println!(
        "| program | bare | pack --small | staticx | bare start, ms | pack | pack without libraries | staticx |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|");
    for program in &PROGRAMS {
        if only.is_empty() || only.iter().any(|name| name == program.name) {
            measure(program, targets);
        }
    }
    println!();
}

fn measure(program: &Program, targets: &mut Targets) {
    let Program { name, install, argument, is_one_file } = *program;
    // The system's libraries are mapped from a disk, so a fair comparison needs the bundled
    // libraries on a disk too.
    let bench = Bench::on_disk(Path::new("."));
    let direct = format!("tree/bin/{name}");
    bench.output(&format!(
        "name={name}
        {install}
        pack -q --app --small --bundle-libs tree -o bundled -- bin/{name}
        pack -q --app tree -o plain -- bin/{name}
        ./bundled {argument}
        ./plain {argument}"
    ));
    let bare_size = bench.number(r"find tree -type f -exec cat {} + | wc -c");
    let size = bench.size("bundled");
    let [bare, bundled, plain] = start_times(&bench, [&direct, "bundled", "plain"], &[argument]);
    let (added, added_by_plain) = (bundled - bare, plain - bare);
    let what = "bundled: added by a warm start / added without libraries";
    targets.record(what, 1.2, name, added / added_by_plain);

    let (mut their_size, mut their_time) = (String::new(), String::new());
    if is_one_file {
        bench.output(&format!("staticx {direct} theirs"));
        // staticx extracts at every start, which takes so long that a few runs are enough.
        let start = |_| 1000.0 * bench.time(":", &format!("./theirs {argument}"));
        let added_by_staticx = interleaved(5, 1, start)[0] - bare;
        targets.record("bundled --small: size / staticx", 1.0, name, size / bench.size("theirs"));
        let what = "bundled: added by a warm start / added by staticx";
        targets.record(what, 0.1, name, added / added_by_staticx);
        (their_size, their_time) =
            (grouped(bench.size("theirs")), format!("{added_by_staticx:.0}"));
    }
    println!(
        "| {name} | {} | {} | {their_size} | {bare:.2} | {added:.2} | {added_by_plain:.2} | {their_time} |",
        grouped(bare_size),
        grouped(size)
    );
}
