//! `--config` marks files that users edit.

use pack::Builder;

use super::fixtures::three_releases;
use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

/// Each release has its own `etc/site.conf`. The updates are `1-2.run` and `2-3.run`.
fn with_config() -> Sandbox {
    let sandbox = three_releases();
    for number in 1..=3 {
        sandbox.write(
            &format!("v{number}/etc/site.conf"),
            [text(5000, 1), vec![b'0' + number]].concat(),
        );
    }
    sandbox.ok(r"cp -a v1/etc out
        pack v2 --from v1 --config '*.conf' -o 1-2.run
        pack v3 --from v2 --config etc -o 2-3.run");
    sandbox
}

#[test]
fn a_file_that_is_not_edited_is_updated() {
    let sandbox = with_config();

    assert_eq!(sandbox.ok("./1-2.run --target out 2>&1; same v2 out"), "updated \"out\"");
}

#[test]
fn an_edited_file_stays_and_the_latest_version_is_beside_it() {
    let sandbox = with_config();
    sandbox.ok("echo mine >out/etc/site.conf; touch -d @5 out/etc/site.conf");
    let warning = "\"etc/site.conf\" has been edited, so it stays; the new version goes beside it";

    sandbox.exits(0, "./1-2.run --check --target out", warning);
    sandbox.exits(0, "./1-2.run --target out; cmp v2/etc/site.conf out/etc/site.conf.new", warning);
    sandbox.exits(0, "./2-3.run --target out; cmp v3/etc/site.conf out/etc/site.conf.new", warning);

    assert_eq!(sandbox.ok("cat out/etc/site.conf; stat -c %Y out/etc/site.conf"), "mine\n5");
    assert_eq!(sandbox.names("out/etc"), ["site.conf", "site.conf.new"]);
    for tidying in ["", "rm out/etc/site.conf.new"] {
        assert_eq!(
            sandbox.ok(&format!("{tidying}\n./2-3.run --target out 2>&1")),
            "\"out\" is up to date"
        );
    }
}

#[test]
fn a_side_file_that_the_user_has_edited_is_not_replaced() {
    let sandbox = with_config();
    sandbox.ok("echo mine >out/etc/site.conf; echo draft >out/etc/site.conf.new");

    sandbox.exits(0, "./1-2.run --target out", "as \"site.conf.new.1\"");

    sandbox.ok("grep draft out/etc/site.conf.new; cmp v2/etc/site.conf out/etc/site.conf.new.1");
}

#[test]
fn a_file_that_was_removed_or_made_a_symlink_stays_so() {
    for (change, check) in
        [("rm $file", "[ ! -e $file ]"), ("ln -sf ../notes $file", "[ -L $file ]")]
    {
        let sandbox = with_config();

        sandbox.ok(&format!(
            r"file=out/etc/site.conf; {change}
            ./1-2.run --target out
            {check}; cmp v2/etc/site.conf $file.new; cmp v1/notes out/notes"
        ));
    }
}

#[test]
fn the_users_file_outlasts_a_release_that_adds_or_drops_it() {
    let sandbox = three_releases();
    sandbox.ok(r"echo old >v1/dropped.conf; echo new >v2/added.conf
        echo mine | tee out/dropped.conf out/added.conf >out/notes");
    let builder = Builder::new(sandbox.path("v2")).update_from(sandbox.path("v1"));
    builder.config("*.conf").config("notes").write(sandbox.path("x.run")).unwrap();

    let said = sandbox.ok("./x.run --target out 2>&1");

    assert!(
        said.contains("\"dropped.conf\" has been edited") && !said.contains("notes.new"),
        "{said}"
    );
    assert_eq!(
        sandbox.ok("cd out; cat dropped.conf added.conf added.conf.new notes"),
        "mine\nmine\nnew\nmine"
    );
}

#[test]
fn no_new_file_is_made_from_one_that_users_edit() {
    let sandbox = with_config();
    sandbox.ok(r"cp v1/etc/site.conf v2/example; pack -f v2 --from v1 --config '*.conf' -o x.run
        echo mine >out/etc/site.conf");

    sandbox.ok("./x.run --target out; cmp v2/example out/example");
}

#[test]
fn a_pattern_that_can_have_no_effect_is_reported() {
    let sandbox = three_releases();
    sandbox.ok("ln v2/notes v2/second");

    sandbox.exits(0, "pack v2 --from v1 --config '*.ini'", "--config \"*.ini\" matches no file");
    sandbox.exits(0, "pack -f v2 --from v1 --config second", "\"second\": it has hard links");
    sandbox.exits(2, "pack -f v2 --config notes", "--config is for an update");
}

#[test]
fn a_configuration_file_that_differs_and_is_not_touched_is_named() {
    let sandbox = three_releases();
    sandbox.ok("cp v2/program out; pack v3 --from v2 --config library -o x.run");

    sandbox.exits(0, "./x.run --target out", "stay as they are:\n  \"library\"");
}
