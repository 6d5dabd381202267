//! The guide and the README work when they are followed.

use crate::support::sandbox::Sandbox;

const GUIDE: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/guide.md"));
const README: &str = include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/README.md"));

/// How far a size that depends on the stub's build may be from the guide's, as a share of it.
const TOLERANCE: f64 = 0.25;

/// A line after `$ ` in a `console` block, and the lines shown below it.
struct Step {
    command: &'static str,
    shown: Vec<&'static str>,
}

fn steps() -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    for block in GUIDE.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => steps.push(Step { command, shown: Vec::new() }),
                None => steps.last_mut().unwrap().shown.push(line),
            }
        }
    }
    steps
}

/// Lines must be equal, but for an archive's size and percentage, its stub's size, and its
/// payload's, which holds the files' times. Those may be off by `TOLERANCE`.
fn agrees(shown: &str, printed: &str) -> bool {
    let words: Vec<&str> = shown.split_whitespace().collect();
    let loose: &[usize] = match words[..] {
        ["wrote", name, ..] if name.contains(".run") => &[2, 4],
        ["stub:" | "payload:", ..] => &[1],
        _ => return shown == printed.trim_end(),
    };
    let number = |word: &str| word.trim_end_matches('%').parse().unwrap_or(f64::NAN);
    let printed: Vec<&str> = printed.split_whitespace().collect();
    let word_agrees = |at: usize| {
        words[at] == printed[at]
            || loose.contains(&at)
                && (number(printed[at]) / number(words[at]) - 1.0).abs() <= TOLERANCE
    };
    words.len() == printed.len() && (0..words.len()).all(word_agrees)
}

/// The indented lines that come first after `lead` in the README.
fn commands_after(lead: &str) -> String {
    let (_, rest) = README.split_once(&format!("{lead}\n\n")).unwrap();
    let commands: Vec<&str> = rest.lines().map_while(|line| line.strip_prefix("    ")).collect();
    assert!(!commands.is_empty(), "no commands follow {lead}");
    commands.join("\n")
}

#[test]
fn the_guides_commands_print_what_it_shows() {
    let sandbox = Sandbox::new();
    let steps = steps();
    assert_eq!(steps.len(), GUIDE.matches("\n$ ").count());
    assert!(steps.len() > 20);

    for Step { command, shown } in steps {
        let outcome = sandbox.run(&format!("exec 2>&1\n{command}"));

        let printed: Vec<&str> = outcome.stdout.lines().collect();
        let all_agree = shown.len() == printed.len()
            && shown.iter().zip(&printed).all(|(shown, printed)| agrees(shown, printed));
        assert!(all_agree, "$ {command}\n{}\nThe guide has:\n{}", outcome.stdout, shown.join("\n"));
        let shows_error = shown.iter().any(|line| line.starts_with("pack: "));
        assert_eq!(outcome.code, Some(shows_error.into()), "{command}");
    }
}

#[test]
fn the_readmes_first_command_packs_and_runs_the_docs() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("cp -r '{}/docs' .", env!("CARGO_MANIFEST_DIR")));

    let listing = sandbox.ok(&commands_after("Pack something and run it:"));

    let listed: Vec<&str> = listing.lines().filter_map(|line| line.rsplit(' ').next()).collect();
    assert_eq!(listed[1..], sandbox.names("docs"));
}

#[test]
fn the_readmes_uses_work_one_after_another() {
    let sandbox = Sandbox::new();
    sandbox.write("site/index.html", "<h1>Hello</h1>");
    sandbox.write("notes.txt", "Some notes");
    sandbox.write_program("dist/install.sh", "#!/bin/sh\necho installed\n");
    sandbox.write_program("tree/bin/tool", "#!/bin/sh\necho \"tool $*\"\n");

    sandbox.ok(&commands_after("## Uses"));

    sandbox.ok("same site copy; same dist out; ./smallest.run --check");
    assert_eq!(sandbox.ok("./setup.run; ./tool --help"), "installed\ntool --help");
    assert_eq!(sandbox.ok("pack decompress notes.txt.pk -"), "Some notes");
}
