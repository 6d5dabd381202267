//! `pack add`: the tree that results, and what is refused.

use crate::support::fixtures::{EXTRACTORS, installer, packed, varied};
use crate::support::forgery::Forgery;
use crate::support::samples::{noise, text};
use crate::support::sandbox::Sandbox;

#[test]
fn one_directorys_contents_merge_into_the_root() {
    let sandbox = varied();
    sandbox.write("new/docs/long.txt", text(70_000, 5));
    sandbox.write("new/docs/a/b", "deep");
    sandbox.write("new/docs.txt", "beside");
    sandbox.ok(r"truncate -s 1M in/sparse; echo middle >>in/sparse; truncate -s 3M in/sparse
        pack in -o x.run
        mkdir new/zoo; echo z >new/zoo/z; ln new/docs.txt new/zoo/link
        echo file >new/soft; ln -s elsewhere new/noise.bin; chmod 700 new/docs
        cp -a in both; rm both/soft both/noise.bin; cp -a new/. both
        chmod --reference in both; touch -r in both
        chmod --reference in/docs both/docs; touch -r in/docs both/docs");

    sandbox.exits(0, "pack add x.run new", "3 replaced");

    for (number, extract) in EXTRACTORS.iter().enumerate() {
        sandbox.ok(&format!("{extract} --target out{number}; same both out{number}"));
    }
    assert_eq!(sandbox.json("pack info --json x.run")["name"], "in");
}

#[test]
fn other_inputs_go_by_name_with_the_options_that_choose_files() {
    let sandbox = packed();
    sandbox.write("from/sub/c", "third");
    sandbox.write("from/sub/c.o", "object");
    sandbox.write("from/note", "note");
    sandbox.ok("ln -s c from/sub/link");

    let said =
        sandbox.run("pack add -q --threads 1 --follow --exclude '*.o' x.run from/{sub,note}");

    assert_eq!((said.code, &*said.stderr), (Some(0), ""));
    let found = sandbox.ok("./x.run --target out; cd out; find . -type f | sort; cat sub/link");
    assert_eq!(found, "./a\n./note\n./sub/b\n./sub/c\n./sub/link\nthird");
    sandbox.exits(0, "pack add x.run from --exclude '*'", "nothing is added");
}

#[test]
fn an_archive_is_not_added_to_itself() {
    let sandbox = packed();
    sandbox.ok("mkdir new; mv x.run new; echo c >new/c; cd new; pack add x.run .");

    sandbox.ok("new/x.run --target out");

    assert_eq!(sandbox.names("out"), ["a", "c", "sub"]);
}

#[test]
fn the_other_names_of_a_replaced_file_keep_the_old_content() {
    for (replaced, expected) in [("a", "new 1 old 2 old 2"), ("b", "old 2 new 1 old 2")] {
        let sandbox = Sandbox::new();
        sandbox.write("in/a", "old");
        sandbox.write(replaced, "new");
        sandbox.ok("ln in/a in/b; ln in/a in/c; touch 0; pack in -o x.run");

        sandbox.ok(&format!("pack add x.run 0 {replaced}; ./x.run --target out"));

        let facts = sandbox.ok("echo $(for f in out/[abc]; do cat $f; stat -c ' %h' $f; done)");
        assert_eq!(facts, expected);
    }
}

#[test]
fn what_is_refused_leaves_the_archive_as_it_was() {
    let sandbox = installer("true");
    sandbox.ok("mkdir in/sub; ln -s sub in/soft; pack -f in -o x.run -- ./run; cp x.run before");
    sandbox.ok("mkdir -p 1/run 2/soft 3 4; touch 3/sub 4/run; mkfifo fifo");
    let names = sandbox.names(".");
    for (arguments, reason) in [
        ("x.run 1", "\"run\": it is a file in the archive"),
        ("x.run 2", "\"soft\": it is a symlink in the archive"),
        ("x.run 3", "\"sub\": it is a directory in the archive"),
        ("x.run 4", "\"./run\": it is not executable"),
        ("x.run missing", "\"missing\": no such file"),
        ("x.run x.run", "it is also the output"),
        ("missing 4", "\"missing\": no such file"),
        ("in/run 4", "it is not a pack archive"),
        ("fifo 4", "it is not a file"),
        ("- 4 <x.run", "it is not a file"),
    ] {
        sandbox.fails(&format!("pack add {arguments}"), reason);

        sandbox.ok("cmp x.run before");
        assert_eq!(sandbox.names("."), names);
    }
    sandbox.exits(2, "pack add x.run in --codec cm --by-length bwt", "give one of them");
}

#[test]
fn the_program_that_runs_first_cannot_become_a_link() {
    let sandbox = Sandbox::new();
    let mut forgery = Forgery::named("root").file(0, "a").file(1, "b");
    forgery.other_sections.push((21, b"\x03./a".into()));
    forgery.write(&sandbox);
    sandbox.ok("mkdir new; ln -s b new/a; pack add x.run tmp");

    sandbox.fails("pack add x.run new", "cannot be a link");
}

#[test]
fn a_damaged_archive_is_refused() {
    let sandbox = packed();
    let (intact, stub) = (sandbox.read("x.run"), sandbox.info("x.run", "stub_size") as usize);
    for place in [stub / 2, stub + 100, intact.len() - 30] {
        let mut damaged = intact.clone();
        damaged[place] ^= 1;
        sandbox.write("y.run", &damaged);

        sandbox.fails("pack add y.run in/sub/b", "damaged");

        assert!(sandbox.read("y.run") == damaged);
    }
}

#[test]
fn a_failed_write_leaves_the_archive_as_it_was() {
    let sandbox = packed();
    sandbox.write("large", noise(500_000, 1));
    sandbox.ok("cp x.run before");

    sandbox.fails("trap '' XFSZ; ulimit -f 200; pack add x.run large", "cannot write \"x.run\"");

    sandbox.ok("cmp x.run before");
    assert_eq!(sandbox.names("."), ["before", "home", "in", "large", "tmp", "x.run"]);
}

#[test]
fn additions_at_one_time_all_arrive() {
    let sandbox = packed();

    sandbox.ok("touch {1..6}; seq 6 | xargs -P6 -n1 pack add x.run; ./x.run --target out");

    assert_eq!(sandbox.names("out"), ["1", "2", "3", "4", "5", "6", "a", "sub"]);
}

#[test]
fn something_named_add_is_still_packed() {
    for make in ["mkdir add; touch add/file", "touch add"] {
        let sandbox = packed();
        sandbox.ok(&format!("{make}; touch other; cp x.run before"));
        for (line, output) in [
            ("add", "add.run"),
            ("add -o y.run", "y.run"),
            ("add other", "add.run"),
            ("add x.run other", "add.run"),
            ("-q add other", "add.run"),
            ("other add", "other.run"),
            ("add -- true", "add.run"),
        ] {
            sandbox.ok(&format!("pack {line}; mv {output} short; pack create {line}"));

            sandbox.ok(&format!("cmp short {output}; rm {output}; cmp x.run before"));
        }
    }
}
