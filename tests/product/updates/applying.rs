//! An update makes the old release into the new one, and tells what it does.

use pack::{Builder, Change};

use super::fixtures::{AFRESH, UPDATERS, releases};
use crate::support::sandbox::Sandbox;

#[test]
fn every_kind_of_change_is_made_once() {
    let sandbox = releases();
    for update in UPDATERS {
        let first = sandbox.ok(&format!("{AFRESH}; unprivileged {update} 2>&1; same new out"));
        let second = sandbox.ok(&format!("{update} 2>&1; same new out"));

        assert_eq!([first, second], ["updated \"out\"", "\"out\" is up to date"]);
    }
}

#[test]
fn each_preset_and_launcher_makes_one() {
    let sandbox = releases();
    for (options, run) in [
        ("--fast", "./x.run"),
        ("--small --launcher sh", "sh x.run"),
        ("--best --launcher pipe", "cat x.run | sh -s --"),
        ("--codec lzw", "./x.run"),
    ] {
        sandbox.ok(&format!("{AFRESH}; pack -f new --from old -o x.run {options}"));

        sandbox.ok(&format!("{run} --target out; same new out"));
    }
}

#[test]
fn an_archive_serves_as_the_old_release_and_its_directory_as_the_target() {
    let sandbox = releases();
    sandbox.ok(r"truncate -s 1M old/holes new/holes; echo end >>new/holes
        pack old --name app --label 'App 1.0' -o old.run; ./old.run");

    sandbox.ok("pack -f new --from old.run -o x.run; ./x.run; same new app");

    assert_eq!(sandbox.json("pack info --json x.run")["update"]["from"], "App 1.0");
    assert!(sandbox.ok("du -k app/holes | cut -f1").parse::<u32>().unwrap() < 100);
}

#[test]
fn an_update_that_changes_no_bytes_is_applied_once() {
    for change in [
        "touch -d @5 new/a",
        "chmod 700 new/a",
        "ln -f new/a new/b",
        "rmdir new/d",
        "ln -s a new/c",
    ] {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir -p old/d; echo same | tee old/a old/b; touch -d @1 old/*; cp -a old new");
        sandbox.ok(&format!("{change}; pack new --from old -o x.run"));

        let said = sandbox.ok("./x.run 2>&1; same new old; ./x.run 2>&1");

        assert_eq!(said, "updated \"old\"\n\"old\" is up to date", "{change}");
    }
}

#[test]
fn what_the_user_has_added_or_set_stays() {
    let sandbox = releases();
    sandbox.ok(r"echo mine | tee out/mine out/gone/deep/mine out/config; chmod 600 out/config
        mkdir -m 700 out/lib-1.1; echo mine >out/lib-1.1/mine");

    sandbox.ok("./x.run --target out");

    let differences = sandbox.ok("exits 1 diff -rq --no-dereference new out; find out/gone");
    assert_eq!(
        differences,
        "Files new/config and out/config differ\nOnly in out: gone\nOnly in out/lib-1.1: mine\n\
         Only in out: mine\nout/gone\nout/gone/deep\nout/gone/deep/mine"
    );
    assert_eq!(sandbox.ok("stat -c %a out/config out/lib-1.1"), "600\n700");
    assert!(sandbox.ok("./x.run --target out 2>&1").ends_with("\"out\" is up to date"));
}

#[test]
fn the_command_and_the_hooks_run_only_for_an_update_that_applies() {
    let sandbox = releases();
    sandbox.write_program("new/before", "#!/bin/sh\necho before\n");
    sandbox.write_program("new/after", "#!/bin/sh\necho \"after $* $(cat to-file)\"\n");
    sandbox.ok("pack -f new --from old -o x.run --before before -- ./after stored; mkdir other");

    let printed = sandbox.ok(r"exits 1 ./x.run --target other
        ./x.run --target out given; same new out
        ./x.run --target out");

    assert_eq!(printed, "before\nafter stored given inner");
    for update in ["./x.run --noexec", "pack extract x.run"] {
        assert_eq!(sandbox.ok(&format!("{AFRESH}; {update} --target out; same new out")), "");
    }
}

#[test]
fn the_before_program_is_told_the_target() {
    let sandbox = releases();
    sandbox.write_program("new/before", "#!/bin/sh\ncp -a \"$PACK_TARGET\" \"$USER_PWD/seen\"\n");
    sandbox.ok("pack -f new --from old -o x.run --before before");

    sandbox.ok("./x.run --target out");

    sandbox.ok("diff -r --no-dereference --exclude .pack-pending old seen");
}

#[test]
fn a_check_tells_whether_it_would_apply() {
    let sandbox = releases();
    for check in ["./x.run --check --target", "pack check x.run --target"] {
        let said = sandbox.ok(&format!("{check} out 2>&1; {check} new 2>&1; same old out"));

        let verdicts: Vec<_> = said.lines().filter(|line| !line.contains("intact")).collect();
        assert_eq!(verdicts, ["\"out\" can be updated", "\"new\" is up to date"]);
        sandbox.fails(&format!("{check} home"), "it is missing");
    }
}

#[test]
fn a_listing_shows_what_is_added_changed_and_removed() {
    let sandbox = Sandbox::new();
    sandbox.ok(r"mkdir -p old/d new; echo same | tee old/a new/a old/b; echo longer >new/b
        ln -s a new/c; pack new --from old -o x.run");

    let listing = "changed            7 b\nadded              1 c -> a\nremoved            0 d/";
    assert_eq!([sandbox.ok("pack list x.run"), sandbox.ok("./x.run --list")], [listing; 2]);
    let json = sandbox.json("pack list --json x.run");
    assert_eq!([&json[0]["change"], &json[2]["path"]], ["changed", "d"]);
    for info in ["pack info x.run", "./x.run --info"] {
        let lines = "updates: old\nchanges: 1 added, 1 changed, 1 removed";
        assert!(sandbox.ok(info).contains(lines), "{info}");
    }
    assert_eq!(sandbox.json("pack info --json x.run")["mode"], "update");
}

#[test]
fn what_an_update_cannot_do_is_refused() {
    let sandbox = releases();

    sandbox.fails("pack add x.run new/edited", "it is an update");
    sandbox.fails("pack extract x.run edited --target out", "whole or not at all");
    sandbox.fails("pack new --from x.run -o y.run", "it is an update itself");
    sandbox.fails("pack new --from old/edited -o y.run", "it is not a pack archive");
    sandbox.fails("pack new --from nowhere -o y.run", "no such file");
    sandbox.fails("./x.run --target nowhere", "name the directory of the release \"old\"");
    sandbox.exits(2, "pack new --from old --app -o y.run -- ./mode", "cannot be used with");
    sandbox.ok("same old out; [ ! -e nowhere ]; [ ! -e y.run ]");
}

#[test]
fn a_build_script_can_make_list_and_apply_one() {
    let sandbox = releases();
    let (builder, update) = (Builder::new(sandbox.path("new")), sandbox.path("y.run"));

    builder.update_from(sandbox.path("old")).write(&update).unwrap();
    pack::extract(&update, sandbox.path("out")).unwrap();

    sandbox.ok("same new out");
    let entries = pack::list(&update).unwrap();
    let change = |path| entries.iter().find(|it| it.path.as_os_str() == path).map(|it| it.change);
    assert_eq!(["gone", "config"].map(change), [Some(Some(Change::Removed)), None]);
}
