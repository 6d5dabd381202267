//! Leaving files out: `--exclude`, `--exclude-from` and `--gitignore`.

use crate::support::sandbox::Sandbox;

fn with_files(names: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    names.iter().for_each(|name| sandbox.write(name, ""));
    sandbox
}

/// Packs with `arguments`, and returns the paths of the stored files, separated by spaces.
fn stored_files(sandbox: &Sandbox, arguments: &str) -> String {
    let list = sandbox.json(&format!("pack -qf -o x.run {arguments}; pack list --json x.run"));
    let files = list.as_array().unwrap().iter().filter(|entry| entry["type"] == "file");
    files.map(|entry| entry["path"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_pattern_that_includes_the_input_path_gets_a_hint_with_the_right_pattern() {
    let sandbox = with_files(&["out/dist/notes", "other"]);
    sandbox.write("list", "out/dist/notes\n");
    for (arguments, suggestion) in [
        ("out/dist --exclude out/dist/notes", "/notes"),
        ("./out/dist/ --exclude ./out/dist/notes", "/notes"),
        ("out/dist --exclude $PWD/out/dist/notes", "/notes"),
        ("out/dist --exclude dist/notes", "/notes"),
        ("out/dist other --exclude out/dist/notes", "/dist/notes"),
        ("out/dist --exclude-from list", "/notes"),
        ("out/dist --codec out/dist/notes=cat", "/notes"),
    ] {
        sandbox.exits(
            0,
            &format!("pack -qf -o x.run {arguments}"),
            &format!("write \"{suggestion}\""),
        );
    }
}

#[test]
fn only_a_pattern_that_matches_nothing_gets_a_warning() {
    let sandbox = with_files(&["in/a.o", "in/b"]);

    let said = sandbox.ok("pack -q in --exclude '*.o' --exclude a.o --exclude c 2>&1");

    assert_eq!(said, "pack: warning: --exclude \"c\" matches nothing that would be packed");
}

#[test]
fn patterns_match_utf8_characters_and_invalid_bytes() {
    let sandbox = with_files(&["in/é", "in/日", "in/ab", "in/7"]);
    sandbox.ok(r"touch in/$'\xff'");
    for (pattern, left) in [
        ("?", "ab"),
        ("[é]", "7 ab 日 \u{fffd}"),
        ("[à-ü]", "7 ab 日 \u{fffd}"),
        ("[!é]", "ab é"),
        ("??", "7 日 \u{fffd}"),
        ("[[:digit:]]", "ab é 日 \u{fffd}"),
    ] {
        assert_eq!(stored_files(&sandbox, &format!("in --exclude '{pattern}'")), left, "{pattern}");
    }
}

#[test]
fn a_pattern_file_may_have_a_byte_order_mark_crlf_or_utf16() {
    let sandbox = with_files(&["in/a.o", "in/é", "in/keep", "in/build/b"]);
    let text = "\u{feff}*.o\r\n\r\n# a [comment\r\nunused\r\né \r\nbuild/";
    let utf16 = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for saved in [text.as_bytes().to_vec(), utf16] {
        sandbox.write("list", saved);

        assert_eq!(stored_files(&sandbox, "in --exclude-from list"), "keep");
        assert_eq!(sandbox.ok("pack -qf in --exclude-from list 2>&1"), "");
    }
    sandbox.fails("printf 'a\\n[\\n' >list; pack -f in --exclude-from list", "\"list\": line 2");
    sandbox.fails("pack -f in --exclude-from none", "\"none\": no such file");
}

#[test]
fn gitignore_obeys_every_ignore_file_of_the_repository() {
    let sandbox = with_files(&[
        "repo/in/a.log",
        "repo/in/anchored",
        "repo/in/outer",
        "repo/in/private",
        "repo/in/sub/anchored",
        "repo/in/sub/b.log",
        "repo/in/sub/{x}",
        "repo/in/z/c.log",
    ]);
    sandbox.write(".gitignore", "outer\n");
    sandbox.write("repo/.git/info/exclude", "private\n.gitignore\n");
    sandbox.write("repo/.gitignore", "\u{feff}*.log\r\n/in/anchored\r\n");
    sandbox.write("repo/in/sub/.gitignore", "!*.log\n{x}\n");

    assert_eq!(stored_files(&sandbox, "repo/in --gitignore"), "outer sub/anchored sub/b.log");
    assert_eq!(stored_files(&sandbox, "repo/in/* --gitignore"), "outer sub/anchored sub/b.log");
    assert_eq!(stored_files(&sandbox, "repo --gitignore"), "in/outer in/sub/anchored in/sub/b.log");
}

#[test]
fn a_worktree_obeys_the_exclude_file_of_its_repository() {
    let sandbox = with_files(&["tree/private", "tree/public"]);
    sandbox.write("tree/.git", "gitdir: ../repo/.git/worktrees/tree\n");
    sandbox.write("repo/.git/worktrees/tree/commondir", "../..\n");
    sandbox.write("repo/.git/info/exclude", "private\n");

    assert_eq!(stored_files(&sandbox, "tree --gitignore"), "public");
}
