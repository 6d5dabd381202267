//! Which libraries `--bundle-libs` finds, and how it changes the files that use them.

use super::fixtures::{script, with_and_without_proc, with_c};
use crate::support::forgery::{CONTENT, Forgery, number};
use crate::support::sandbox::Sandbox;

const PRINTS_ANSWER: &str = r#"int answer(void); int main(void) { printf("%d ", answer()); }"#;

const OPENS_A_LIBRARY: &str = r#"#include <dlfcn.h>
#include <stdio.h>
int main(int count, char **names) {
    void *library = dlopen(names[1], RTLD_NOW);
    if (!library) return puts(dlerror()), 1;
    printf("%d ", ((int (*)(void))dlsym(library, "answer"))());
}"#;

/// `in/bin/tool` needs `in/lib/libanswer.so`, which needs `outside/libhalf.so`.
fn with_dependency_chain() -> Option<Sandbox> {
    let sandbox = with_c(PRINTS_ANSWER)?;
    sandbox.ok(&script(
        r#"library outside/libhalf.so 'int half(void) { return 21; }'
        library in/lib/libanswer.so 'int half(void); int answer(void) { return 2 * half(); }' \
            -Loutside -lhalf -Wl,--enable-new-dtags,-rpath,"$PWD/outside"
        cc main.c -o in/bin/tool -Lin/lib -lanswer -Wl,--enable-new-dtags,-rpath,'$ORIGIN/../lib'"#,
    ));
    Some(sandbox)
}

#[test]
fn runpaths_are_followed_and_the_input_stays_as_it_was() {
    let Some(sandbox) = with_dependency_chain() else { return };

    sandbox.ok(&script(
        "cp -a in before; bundle in -- bin/tool; same in before
        mv root/app first; bundle in -- bin/tool; cmp first root/app",
    ));

    assert_eq!(with_and_without_proc(&sandbox, "inside /app"), "42");
    assert_eq!(sandbox.ok("pack list first | grep -c '^-.*libanswer'"), "1");
    sandbox.fails("pack add first main.c", "it carries shared libraries");
}

#[test]
fn the_tree_works_from_any_target_and_any_extractor() {
    let Some(sandbox) = with_dependency_chain() else { return };

    let printed = sandbox.ok(&script(
        r"ln in/bin/tool in/bin/tool-link; chmod 555 in/bin/tool
        bundle in -- bin/tool; pack -q --fast --bundle-libs in -o x.run -- bin/tool; rm -r outside
        ./x.run
        unprivileged ./x.run --target 'a b'
        root/app --pack-target c; root/app --pack-target ./c/; (cd in; ../root/app --pack-target ../c)
        ./x.run --target 'd:$LIB' 2>warning; grep -q 'need /proc' warning
        pack extract -q x.run --target e; e/bin/tool-link
        pack extract -q x.run --target f bin/tool-link lib .pack-lib; f/bin/tool-link
        for tree in in e; do stat -c '%a %y' $tree/bin/tool; done | uniq | wc -l",
    ));

    assert_eq!(printed, "42 ".repeat(8) + "1");
}

#[test]
fn a_cache_that_was_moved_still_works() {
    let Some(sandbox) = with_dependency_chain() else { return };
    sandbox.ok(&script("bundle in -- bin/tool; root/app"));

    let printed =
        sandbox.ok("mv home moved; export HOME=$PWD/moved; root/app; root/app --pack-clean");

    assert_eq!(printed, "42");
    assert_eq!(sandbox.names("moved/.cache/pack").len(), 1);
}

#[test]
fn a_missing_library_is_an_error_for_a_program_and_a_warning_for_a_plug_in() {
    let Some(sandbox) = with_dependency_chain() else { return };
    sandbox.ok("rm outside/libhalf.so");
    let message = r#"cannot find "libhalf.so", which "#;

    sandbox.fails("pack --bundle-libs in -o x.run", message);
    sandbox.ok("test ! -e x.run; cp /bin/true in/bin/tool");
    sandbox.exits(0, "pack --fast --bundle-libs in -o x.run", message);
    sandbox.fails("pack --bundle libnone.so in -o y.run", "\"libnone.so\"");
}

#[test]
fn plug_ins_and_named_libraries_bring_their_dependencies() {
    let Some(sandbox) = with_dependency_chain() else { return };
    sandbox.write("main.c", OPENS_A_LIBRARY);

    sandbox.ok(&script(
        r"cc main.c -o in/bin/tool -ldl; library outside/libnamed.so 'int answer(void) { return 7; }'
        bundle in --bundle outside/libnamed.so -- bin/tool",
    ));

    let run = r#"tree=$(inside /app --pack-noexec)
        inside /app "$tree/lib/libanswer.so"; inside /app libnamed.so"#;
    assert_eq!(with_and_without_proc(&sandbox, run), "42 7");
}

#[test]
fn each_program_keeps_its_own_library_when_libraries_share_a_name() {
    let Some(sandbox) = with_c(PRINTS_ANSWER) else { return };

    sandbox.ok(&script(
        r#"for n in 1 2 3; do
            mkdir $n; library $n/libanswer.so "int answer(void) { return $n; }"
        done
        cc main.c -o in/bin/1 -L1 -lanswer -Wl,-rpath,"$PWD/1"
        cc main.c -o in/bin/2 -L2 -lanswer -Wl,--disable-new-dtags,-rpath,"$PWD/2" -no-pie
        cc main.c -o in/bin/3 "$PWD/3/libanswer.so"
        bundle in -- bin/1"#,
    ));

    let run =
        r#"tree=$(inside /app --pack-noexec); for n in 1 2 3; do inside "$tree/bin/$n"; done"#;
    assert_eq!(with_and_without_proc(&sandbox, run), "1 2 3");
}

#[test]
fn a_program_starts_itself_and_finds_its_appended_data() {
    let Some(sandbox) = with_c(
        r#"char variables[VARIABLES];
        int main(int count, char **argv) {
            if (count == 2) execle("/proc/self/exe", "again", argv[1], "", NULL, (char *[]){0});
            char by_offset[5] = "", from_end[5] = "";
            FILE *own = fopen("/proc/self/exe", "r");
            fseek(own, atol(argv[1]), SEEK_SET); fread(by_offset, 1, 4, own);
            fseek(own, -4, SEEK_END); fread(from_end, 1, 4, own);
            printf("%s %s %s %d", argv[0], by_offset, from_end, variables[VARIABLES - count]);
        }"#,
    ) else {
        return;
    };
    for variables in [100, 100_000, 100_000_000] {
        let printed = sandbox.ok(&script(&format!(
            r#"cc -DVARIABLES={variables} main.c -o tool; length=$(stat -c %s tool)
            (printf head; seq 50000; printf tail) >>tool; bundle tool
            mount --rbind /proc root/proc; inside /app "$length""#
        )));

        assert_eq!(printed, "again head tail 0");
    }
}

#[test]
fn a_link_to_one_program_keeps_its_name() {
    let code = r#"int main(int count, char **argv) { puts(strrchr(argv[0], '/')); }"#;
    let Some(sandbox) = with_c(code) else { return };

    sandbox.ok(&script("cc main.c -o outside/multi; ln -s outside/multi applet; bundle applet"));

    assert_eq!(sandbox.ok(&script("inside /app")), "/applet");
}

#[test]
fn graphics_drivers_are_left_to_the_host() {
    let Some(sandbox) = with_c(PRINTS_ANSWER) else { return };

    let summary = sandbox.ok(&script(
        r#"library outside/libGL.so 'int answer(void) { return 1; }'
        cc main.c -o tool -Loutside -lGL -Wl,-rpath,"$PWD/outside"
        pack --fast --app --bundle-libs tool -o root/app 2>&1
        mkdir root/lib; library root/lib/libGL.so 'int answer(void) { return 2; }'"#,
    ));

    assert!(summary.contains("host's: libGL.so"), "{summary}");
    assert_eq!(sandbox.ok(&script("inside /app")), "2");
}

#[test]
fn what_cannot_be_bundled_is_reported() {
    let sandbox = Sandbox::with_script("");
    sandbox.exits(0, "pack --bundle-libs in", "no file is a dynamically linked program");
    sandbox.exits(2, "pack --app --bundle-libs in", "give a COMMAND");
    sandbox.exits(2, "pack --bundle-libs --arch x86_64,aarch64 in", "one processor");

    sandbox.ok("head -c 2000 /bin/true >in/cut; chmod +x in/cut");
    sandbox.exits(0, "pack -f --bundle-libs in", "\"in/cut\" gets no libraries: it is a damaged");
    sandbox.fails("pack -f --app --bundle-libs in/cut", "it is a damaged ELF file");

    sandbox.ok("rm in/cut; cp /bin/true in/check");
    sandbox.exits(
        0,
        "pack -f --bundle-libs --before ./check in -- ./run",
        "it runs before they are",
    );

    sandbox.ok("mkdir in/.pack-lib");
    sandbox.fails("pack -f --bundle-libs in", "the libraries need that name");
}

#[test]
fn a_placeholder_cannot_reach_beyond_its_own_file() {
    let sandbox = Sandbox::new();
    let extract = |[entry, offset, capacity]: [u64; 3], template: &[u8]| {
        let fields = [entry, offset, capacity, template.len() as u64].map(number).concat();
        let mut forgery = Forgery::named("root").file(0, "file").symlink(1, "link", "../victim");
        forgery.other_sections.push((29, [&fields, template, &[0]].concat()));
        forgery.write(&sandbox);
        "pack extract x.run --target out"
    };
    sandbox.write("victim", CONTENT);

    for placeholder in [[0, 0, 0], [2, 0, 4], [3, 0, 4], [1, 3, 4], [1, u64::MAX, 4]] {
        sandbox.fails(extract(placeholder, b"new"), "damaged");
    }
    sandbox.fails(extract([1, 0, 6], b"\0D"), "name too long");
    sandbox.ok(extract([1, 1, 4], b"new"));

    assert_eq!([sandbox.read("out/file"), sandbox.read("victim")], [b"fnewed", CONTENT]);
}
