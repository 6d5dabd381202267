//! Real programs that are packed with their libraries run in a root directory that has no libc.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;

use super::fixtures::{script, with_and_without_proc, with_tools};
use crate::support::prerequisites::is_there;

#[test]
fn sqlite_runs_from_one_program_without_a_command() {
    let Some(sandbox) = with_tools(&["sqlite3"]) else { return };
    let pack = r#"pack --fast --app --bundle-libs "$(command -v sqlite3)" -o root/app 2>&1"#;

    let summary = sandbox.ok(&script(pack));

    assert!(summary.contains("libc.so.6") && summary.contains("licences apply"), "{summary}");
    assert_eq!(with_and_without_proc(&sandbox, "inside /app :memory: 'select 6 * 7'"), "42");
}

#[test]
fn curl_looks_up_a_host_and_fetches_from_it() {
    let Some(sandbox) = with_tools(&["curl"]) else { return };
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let port = server.local_addr().unwrap().port();
    std::thread::spawn(move || {
        for mut client in server.incoming().take(2).flatten() {
            BufReader::new(&client).lines().map_while(Result::ok).find(String::is_empty);
            client.write_all(b"HTTP/1.0 200 OK\r\n\r\nserved").unwrap();
        }
    });
    sandbox.write("root/etc/hosts", "127.0.0.1 own.test\n");

    sandbox.ok(&script(r#"bundle "$(command -v curl)""#));

    let fetch = format!("inside /app -4sS http://own.test:{port}/");
    assert_eq!(with_and_without_proc(&sandbox, &fetch), "served");
}

#[test]
fn python_loads_its_modules_and_starts_itself() {
    let Some(sandbox) = with_tools(&["/usr/bin/python3"]) else { return };
    let library =
        sandbox.ok("/usr/bin/python3 -c 'import os; print(os.path.dirname(os.__file__))'");
    if !is_there(library.starts_with("/usr/lib/"), "Debian's Python") {
        return;
    }
    sandbox.write(
        "root/try.py",
        r#"
import ctypes, multiprocessing, sqlite3, ssl
if __name__ == "__main__":
    print(ssl.create_default_context().check_hostname)
    print(*sqlite3.connect(":memory:").execute("select 6 * 7").fetchone())
    print(ctypes.CDLL("libc.so.6").strlen(b"four"))
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        print(pool.map(abs, [-1, -2]))
"#,
    );

    sandbox.ok(&script(&format!(
        r"install -D /usr/bin/python3 in/bin/python3; mkdir in/lib; cp -a {library} in/lib
        bundle in --exclude 'config-*' --exclude test --exclude __pycache__ -- bin/python3"
    )));

    let run = "touch root/dev/null; inside /app /try.py";
    assert_eq!(with_and_without_proc(&sandbox, run), "True\n42\n4\n[1, 2]");
}

#[test]
fn a_musl_program_gets_its_own_loader_and_libraries() {
    let Some(sandbox) = with_tools(&["musl-gcc"]) else { return };
    sandbox.write("answer.c", "int answer(void) { return 42; }");
    sandbox.write("main.c", "int answer(void); int main(void) { return answer(); }");

    sandbox.ok(&script(
        r#"musl-gcc -shared -fPIC answer.c -o libanswer.so
        musl-gcc main.c -L. -lanswer -Wl,-rpath,"$PWD" -o tool
        bundle tool; echo junk >root/libanswer.so"#,
    ));

    let run = "code inside /app; export LD_LIBRARY_PATH=/; code inside /app";
    assert_eq!(with_and_without_proc(&sandbox, run), "42\n42");
}
