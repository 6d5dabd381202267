//! The library's interface.

use std::error::Error as _;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::mpsc;

use pack::{Builder, Change, EntryKind, ErrorKind, Launcher, Mode, Os, Preset, Progress, Reader};

use crate::support::samples::text;
use crate::support::sandbox::Sandbox;

#[test]
fn a_build_script_can_create_list_and_extract() {
    let sandbox = Sandbox::with_script("echo \"$@\"");
    sandbox.ok("touch in/skipped.o; mkfifo in/fifo");
    let builder =
        Builder::new(sandbox.path("in")).preset(Preset::Fast).exclude("*.o").label("Hello");
    let warnings =
        builder.clone().installer(["./run", "stored"]).write(sandbox.path("x.run")).unwrap();
    assert!(matches!(&warnings[..], [warning] if warning.contains("fifo")));
    assert_eq!(sandbox.ok("cp x.run copy; ./copy given 2>&1"), "Hello\nstored given");

    let entries = pack::list(sandbox.path("x.run")).unwrap();
    let [entry] = &entries[..] else { panic!("{} entries", entries.len()) };
    assert_eq!(entry.path.as_os_str(), "run");
    assert!(entry.kind == EntryKind::File);
    assert_eq!(entry.mode, 0o755);
    pack::extract(sandbox.path("x.run"), sandbox.path("out")).unwrap();
    assert_eq!(sandbox.read("out/run"), sandbox.read("in/run"));

    assert!(
        builder.write(sandbox.path("x.run")).unwrap_err().to_string().contains("already exists")
    );
    builder.force(true).app(["./run"]).write(sandbox.path("x.run")).unwrap();
    assert_eq!(sandbox.ok("cp x.run copy; ./copy --help 2>&1"), "--help");
}

#[test]
fn the_options_give_the_bytes_that_the_program_gives() {
    let sandbox = Sandbox::with_script("");
    sandbox.write("in/a.txt", text(200_000, 1));
    sandbox.ok("cp in/a.txt in/b.log; ln -s a.txt in/link; touch in/x.o in/y.tmp more");
    sandbox.ok("echo '*.o' >excluded; echo '*.tmp' >in/.gitignore; echo Text >text");
    let path = |name| sandbox.path(name);
    let for_linux = Builder::new(path("in"))
        .name("root")
        .exclude_from(path("excluded"))
        .gitignore(true)
        .follow(true)
        .codec("bwt")
        .codec_for("*.log", "lzw")
        .block_size(64 << 10)
        .app(["./run"])
        .env("KEY", "$PACK_DIR")
        .callers_name(true)
        .readable(true)
        .before("./run")
        .cleanup("true")
        .license(path("text"))
        .help_text(path("text"))
        .need_root(true)
        .launcher(Launcher::Pipe)
        .threads(1);
    let for_windows = Builder::new(path("in/a.txt"))
        .input(path("more"))
        .by_length("32=cat,zstd")
        .os(Os::Windows)
        .product_version("1.2")
        .admin(true)
        .gui(true);

    for_linux.write(path("linux")).unwrap();
    for_windows.write(path("windows")).unwrap();

    sandbox.ok("pack in --name root --exclude-from excluded --gitignore --follow --codec bwt \
        --codec '*.log=lzw' --block-size 64K --app --env 'KEY=$PACK_DIR' --argv0 caller --readable \
        --before ./run --cleanup true --license text --help-text text --need-root --launcher pipe -- ./run
        cmp in.run linux
        pack in/a.txt more --by-length 32=cat,zstd --os windows --product-version 1.2 --admin --gui
        cmp a.txt.exe windows");
    let info = Reader::new(path("linux")).info().unwrap();
    assert_eq!((info.mode, info.os, &*info.license), (Mode::App, Os::Linux, "Text\n"));
    assert_eq!((info.env, info.files), (vec!["KEY=$PACK_DIR".into()], 5));
    assert_eq!(Reader::new(path("windows")).info().unwrap().os, Os::Windows);
}

#[test]
fn progress_rises_to_its_total_and_cancelling_leaves_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("in/a", text(1_000_000, 1));
    let (builder, archive) =
        (Builder::new(sandbox.path("in")).block_size(64 << 10), sandbox.path("x.run"));
    let halfway = |progress: Progress| match progress.done > progress.total / 2 {
        true => ControlFlow::Break(()),
        false => ControlFlow::Continue(()),
    };
    let (sender, reports) = mpsc::channel();

    let unwritten = builder.clone().progress(halfway).write(&archive).unwrap_err();
    assert!(unwritten.kind() == ErrorKind::Cancelled && !archive.exists());
    builder
        .progress(move |progress| {
            sender.send((progress.done, progress.total)).unwrap();
            ControlFlow::Continue(())
        })
        .write(&archive)
        .unwrap();
    let unextracted =
        Reader::new(&archive).progress(halfway).extract(sandbox.path("out")).unwrap_err();

    let reports: Vec<_> = reports.iter().collect();
    assert!(reports.len() > 4 && reports.is_sorted(), "{reports:?}");
    assert_eq!(reports.last(), Some(&(1_000_000, 1_000_000)));
    assert_eq!(unextracted.kind(), ErrorKind::Cancelled);
    assert_eq!(sandbox.names(""), ["home", "in", "tmp", "x.run"]);
}

#[test]
fn a_reader_extracts_parts_and_applies_updates() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir old new; echo 1 | tee old/a old/b new/a; echo 2 >new/b; echo 3 >c");
    let path = |name| sandbox.path(name);
    Builder::new(path("old")).write(path("old.run")).unwrap();
    Builder::new(path("new")).update_from(path("old.run")).write(path("update.run")).unwrap();
    Builder::new(path("c")).add_to(path("old.run")).unwrap();
    let (old, update) = (Reader::new(path("old.run")), Reader::new(path("update.run")));

    old.clone().only("b").only("c").extract(path("out")).unwrap();
    assert_eq!(sandbox.names("out"), ["b", "c"]);
    assert_eq!(update.would_update(path("out")).unwrap_err().kind(), ErrorKind::WrongRelease);
    old.overwrite(true).extract(path("out")).unwrap();
    assert!(update.would_update(path("out")).unwrap());
    update.extract(path("out")).unwrap();

    assert!(!update.would_update(path("out")).unwrap());
    assert_eq!(sandbox.ok("cat out/a out/b out/c"), "1\n2\n3");
    assert_eq!(update.list().unwrap()[0].change, Some(Change::Changed));
}

#[test]
fn an_error_has_a_kind_and_a_source_and_its_hint_names_a_method() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("pack in; echo secret >key; pack in -o locked.run --encrypt --passphrase-file key");
    sandbox.ok("head -c -1 in.run >cut.run; ./in.run --target out");
    let (builder, path) = (Builder::new(sandbox.path("in")), |name| sandbox.path(name));
    let kind_of = |reader: Reader| reader.check().unwrap_err().kind();

    let missing = pack::list(path("missing")).unwrap_err();
    let taken = builder.write(path("in.run")).unwrap_err();
    let conflict = pack::extract(path("in.run"), path("out")).unwrap_err();
    let wrong = builder.gui(true).write(path("x")).unwrap_err();

    let source = missing.source().unwrap().downcast_ref::<std::io::Error>().unwrap();
    assert_eq!(
        (missing.kind(), source.kind()),
        (ErrorKind::NotFound, std::io::ErrorKind::NotFound)
    );
    for (error, kind, method) in [
        (taken, ErrorKind::AlreadyExists, "call `force()`"),
        (conflict, ErrorKind::AlreadyExists, "call `overwrite()`"),
        (wrong, ErrorKind::InvalidInput, "`gui()` need `os(Os::Windows)`"),
    ] {
        let text = error.to_string();
        assert!(error.kind() == kind && text.contains(method) && !text.contains("--"), "{error:?}");
    }
    assert_eq!(kind_of(Reader::new(path("cut.run"))), ErrorKind::Damaged);
    assert_eq!(kind_of(Reader::new(path("locked.run"))), ErrorKind::Passphrase);
    assert_eq!(kind_of(Reader::new(path("locked.run")).passphrase("wrong")), ErrorKind::Passphrase);
    let keys = format!("{}/allowed_signers", crate::support::golden_files::GOLDEN);
    assert_eq!(kind_of(Reader::new(path("in.run")).trust(keys)), ErrorKind::Untrusted);
}

/// The first release's types had these traits, so programs may count on them.
const _: () = {
    const fn goes_anywhere<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe>() {}
    goes_anywhere::<Builder>();
    goes_anywhere::<pack::Entry>();
    goes_anywhere::<pack::Error>();
};

#[test]
fn warnings_and_the_extractors_hints_name_methods_and_leave_names_alone() {
    let sandbox = Sandbox::with_script("");
    sandbox.ok("mkdir old; pack in; pack in --from old -o update.run");
    let (builder, path) = (Builder::new(sandbox.path("in")), |name| sandbox.path(name));
    let archive = Reader::new(path("in.run"));

    let builder = builder.preset(Preset::Best).codec("cat").exclude("a\" --force");
    let warnings = builder.write(path("x.run")).unwrap();
    let errors = [
        (archive.clone().only("missing").extract(path("out")), "`list()` shows the paths"),
        (archive.max_size(0).extract(path("out")), "`max_size()` allows 0"),
        (Reader::new(path("update.run")).extract(path("out")), "with the argument `target`"),
    ];

    let [exclude, preset] = &warnings[..] else { panic!("{warnings:?}") };
    assert!(exclude.starts_with("`exclude()` \"a") && exclude.contains(" --force\" "), "{exclude}");
    assert!(preset.starts_with("`preset(Preset::Best)` has no effect"), "{preset}");
    for (outcome, expected) in errors {
        let text = outcome.unwrap_err().to_string();
        assert!(text.contains(expected) && !text.contains("--"), "{text}");
    }
}
