//! The README, the guide and the other pages' examples work when a reader follows them.

use crate::support::sandbox::Sandbox;

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// How far a number that may vary can be from the one that is shown, as a fraction of it.
const TOLERANCE: f64 = 0.25;

/// A command after `$ ` in a `console` block, and the lines shown below it.
struct Step<'a> {
    command: &'a str,
    shown: Vec<&'a str>,
}

/// What an example packs, which decides the numbers that may vary in its output.
#[derive(Clone, Copy)]
enum Input {
    /// Files that the example creates. Only the sizes of the archive, the stub and the payload
    /// vary: they depend on the build and on the files' times.
    Fixed,
    /// This project's docs. Every edit changes the numbers in the summary.
    Docs,
}

fn read_page(path: &str) -> String {
    std::fs::read_to_string(format!("{PROJECT}/{path}")).unwrap()
}

fn steps(page: &str) -> Vec<Step<'_>> {
    let mut steps: Vec<Step> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|&line| line != "```") {
            match line.strip_prefix("$ ") {
                Some(command) => steps.push(Step { command, shown: Vec::new() }),
                None => steps.last_mut().unwrap().shown.push(line),
            }
        }
    }
    steps
}

/// Whether two lines are equal, apart from the numbers that may vary.
fn agrees(shown: &str, printed: &str, input: Input) -> bool {
    let words: Vec<&str> = shown.split_whitespace().collect();
    let may_vary: &[usize] = match (input, &words[..]) {
        (Input::Docs, ["wrote", ..]) => &[2, 4, 8],
        (Input::Docs, ["files:" | "memory:", ..]) => &[1],
        (_, ["wrote", name, ..]) if name.contains(".run") => &[2, 4],
        (_, ["stub:" | "payload:", ..]) => &[1],
        _ => return shown == printed.trim_end(),
    };
    let number = |word: &str| word.trim_end_matches('%').parse().unwrap_or(f64::NAN);
    let printed: Vec<&str> = printed.split_whitespace().collect();
    let word_agrees = |at: usize| {
        words[at] == printed[at]
            || may_vary.contains(&at)
                && (number(printed[at]) / number(words[at]) - 1.0).abs() <= TOLERANCE
    };
    words.len() == printed.len() && (0..words.len()).all(word_agrees)
}

/// Runs the commands of a page's `console` blocks in order, and checks what each prints. Returns
/// how many there were.
fn follow(path: &str, sandbox: &Sandbox, input: Input) -> usize {
    let page = read_page(path);
    let steps = steps(&page);
    assert_eq!(steps.len(), page.matches("\n$ ").count(), "{path}");

    for Step { command, shown } in &steps {
        let outcome = sandbox.run(&format!("exec 2>&1\n{command}"));

        let printed: Vec<&str> = outcome.stdout.lines().collect();
        let all_agree = shown.len() == printed.len()
            && shown.iter().zip(&printed).all(|(shown, printed)| agrees(shown, printed, input));
        assert!(all_agree, "$ {command}\n{}\n{path} has:\n{}", outcome.stdout, shown.join("\n"));
        let shows_error =
            shown.iter().any(|line| line.starts_with("pack: ") && !line.contains("warning"));
        assert_eq!(outcome.code, Some(shows_error.into()), "{command}");
    }
    steps.len()
}

/// The indented lines that directly follow `heading` in the README.
fn commands_after(heading: &str) -> String {
    let readme = read_page("README.md");
    let (_, rest) = readme.split_once(&format!("{heading}\n\n")).unwrap();
    let commands: Vec<&str> = rest.lines().map_while(|line| line.strip_prefix("    ")).collect();
    assert!(!commands.is_empty(), "no commands follow {heading}");
    commands.join("\n")
}

#[test]
fn the_guides_commands_print_what_it_shows() {
    assert!(follow("docs/guide.md", &Sandbox::new(), Input::Fixed) > 20);
}

#[test]
fn the_other_pages_examples_print_what_they_show() {
    let pages = "archives compression installers-and-apps launchers makeself single-files updates";
    for name in pages.split(' ') {
        let steps = follow(&format!("docs/{name}.md"), &Sandbox::new(), Input::Fixed);

        assert!(steps > 0, "{name} has no example");
    }
}

#[test]
fn the_readmes_first_commands_pack_and_run_the_docs() {
    let sandbox = Sandbox::new();
    sandbox.ok(&format!("cp -r '{PROJECT}/docs' ."));

    assert_eq!(follow("README.md", &sandbox, Input::Docs), 2);

    sandbox.ok("./docs.run --noexec --target out; same docs out");
}

#[test]
fn the_readmes_uses_work_one_after_another() {
    let sandbox = Sandbox::new();
    sandbox.write("site/index.html", "<h1>Hello</h1>");
    sandbox.write("site-2/index.html", "<h1>Hello again</h1>");
    sandbox.write("site-2/news.html", "<h1>News</h1>");
    sandbox.write("notes.txt", "Some notes");
    sandbox.write_program("dist/install.sh", "#!/bin/sh\necho installed\n");
    sandbox.write("dist/setup.cmd", "@echo installed\r\n");
    sandbox.write_program("tree/bin/tool", "#!/bin/sh\necho \"tool $*\"\n");

    sandbox.ok(&commands_after("## Uses"));

    let update = &sandbox.json("pack info --json update.run")["update"];
    assert!(update["added"] == 1 && update["changed"] == 1, "{update}");
    sandbox.ok("same site-2 www; same dist out; ./smallest.run --check");
    assert_eq!(sandbox.ok("./setup.run; ./tool --help"), "installed\ntool --help");
    assert_eq!(
        sandbox.ok("pack extract -q site.run notes.txt --target added; cat added/*"),
        "Some notes"
    );
    assert_eq!(sandbox.ok("pack decompress notes.txt.pk -"), "Some notes");
}
