//! A bundled glibc brings the modules that it loads at run time, and loads no code from the host.

use super::fixtures::{script, with_and_without_proc, with_c};

/// The source of a library that ends any process that loads it.
const TRAP: &str = "'void _exit(int); __attribute__((constructor)) void trap(void) { _exit(9); }'";

#[test]
fn users_and_hosts_are_found_whatever_modules_the_host_lists() {
    let Some(sandbox) = with_c(
        r#"int main(void) {
            printf("%d %s", getpwnam("ada")->pw_uid, gethostbyname("own.test")->h_name);
        }"#,
    ) else {
        return;
    };
    sandbox.write("root/etc/passwd", "ada:x:1815:1815::/:/bin/sh\n");
    sandbox.write("root/etc/hosts", "127.0.0.1 own.test\n");
    sandbox.write("root/etc/nsswitch.conf", "passwd: trap\nhosts: trap files\n");

    sandbox.ok(&script(&format!(
        "cc main.c -o tool; bundle tool; mkdir root/lib; library root/lib/libnss_trap.so.2 {TRAP}"
    )));

    assert_eq!(with_and_without_proc(&sandbox, "inside /app"), "1815 own.test");
}

#[test]
fn iconv_uses_the_bundled_modules_and_never_the_hosts() {
    let Some(sandbox) = with_c(
        r#"int main(int count, char **names) {
            char text[] = "\xa4\xa2", out[9] = "", *from = text, *to = out;
            size_t left = 2, room = 8;
            iconv_t converter = iconv_open("UTF-8", names[1]);
            if (converter != (iconv_t)-1) iconv(converter, &from, &left, &to, &room);
            printf("[%s]", out);
        }"#,
    ) else {
        return;
    };

    sandbox.ok(&script(&format!(
        r#"cc main.c -o tool; bundle tool
        for place in root/trap "root/usr/lib/$(uname -m)-linux-gnu/gconv"; do
            mkdir -p $place; library $place/TRAP.so {TRAP}
            echo 'module TRAP// INTERNAL TRAP 1' >$place/gconv-modules
        done"#
    )));

    let run = "export GCONV_PATH=/trap; inside /app EUC-JP; inside /app TRAP";
    assert_eq!(with_and_without_proc(&sandbox, run), "[あ][]");
}

#[test]
fn any_utf8_locale_works_where_the_host_has_none() {
    let Some(sandbox) = with_c(
        r#"int main(void) {
            char *name = setlocale(LC_ALL, "");
            printf("%s %d,", name, (int)mbstowcs(0, "\xc3\xa4\xc3\xb6", 0));
        }"#,
    ) else {
        return;
    };

    sandbox.ok(&script("cc main.c -o tool; bundle tool"));

    let run = "for name in C.UTF-8 de_AT.UTF-8 fil_PH.utf8; do LANG=$name inside /app; done";
    assert_eq!(with_and_without_proc(&sandbox, run), "C.UTF-8 2,de_AT.UTF-8 2,fil_PH.utf8 2,");
}

#[test]
fn a_thread_can_exit_early() {
    let Some(sandbox) = with_c(
        r#"void *work(void *text) { pthread_exit(text); }
        int main(void) {
            pthread_t thread; void *text;
            pthread_create(&thread, 0, work, "left"); pthread_join(thread, &text); puts(text);
        }"#,
    ) else {
        return;
    };

    sandbox.ok(&script("cc -pthread main.c -o tool; bundle tool"));

    assert_eq!(sandbox.ok(&script("inside /app")), "left");
}

#[test]
fn the_hosts_preloads_and_library_path_do_not_reach_the_program() {
    let Some(sandbox) = with_c("int main(void) { puts(getenv(\"LD_LIBRARY_PATH\")); }") else {
        return;
    };
    sandbox.write("root/etc/ld.so.preload", "/trap/libc.so.6\n");
    let preload = if cfg!(target_arch = "x86_64") { "LD_PRELOAD=/trap/libc.so.6" } else { "" };

    sandbox.ok(&script(&format!(
        "cc main.c -o tool; bundle tool; mkdir root/trap; library root/trap/libc.so.6 {TRAP}"
    )));

    assert_eq!(
        sandbox.ok(&script(&format!("{preload} LD_LIBRARY_PATH=/trap inside /app"))),
        "/trap"
    );
}

#[test]
fn the_hosts_programs_inherit_no_variable_of_a_loader_or_libc() {
    let Some(sandbox) = with_c("int main(void) { return system(\"env\"); }") else { return };

    let inherited = sandbox.ok(&script("cc main.c -o tool; bundle tool; root/app"));

    assert!(inherited.contains("PACK_DIR="));
    for start in ["LD_", "GCONV_PATH", "LOCPATH"] {
        assert!(!inherited.lines().any(|line| line.starts_with(start)), "{inherited}");
    }
}
