//! Finds a command's program as Windows would: in upper or lower case, with either slash, and with
//! or without its extension.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use crate::create::input::windows_names::folded;
use crate::create::input::{NodeKind, ROOT, Tree};
use crate::encode::Observer;
use crate::error::{Error, Result, Text, escaped, quoted, text};

/// In the order that they are tried.
const EXTENSIONS: [&str; 5] = [".COM", ".EXE", ".BAT", ".CMD", ""];

/// Programs that every Windows has, and that a command is likely to start.
const ALWAYS_THERE: [&str; 13] = [
    "CMD",
    "CSCRIPT",
    "EXPLORER",
    "MSIEXEC",
    "NOTEPAD",
    "PNPUTIL",
    "POWERSHELL",
    "REG",
    "REGSVR32",
    "ROBOCOPY",
    "RUNDLL32",
    "WSCRIPT",
    "XCOPY",
];

/// The commands that run files which are not programs themselves.
const INTERPRETERS: [(&str, &str); 4] = [
    (".PS1", "powershell -ExecutionPolicy Bypass -File"),
    (".MSI", "msiexec /i"),
    (".VBS", "cscript"),
    (".JAR", "java -jar"),
];

/// If `program` is in the archive, replaces it with its exact path there.
pub fn resolve(program: &mut OsString, tree: &mut Tree, observer: &dyn Observer) -> Result<()> {
    let refuse = |why| Error::cannot("run", Path::new(program), why);
    let given =
        program.to_str().ok_or_else(|| refuse("Windows needs names in UTF-8"))?.replace('\\', "/");
    if given.starts_with('/') || given.get(1..3) == Some(":/") {
        return Ok(());
    }
    let path = ["$PACK_DIR/", "${PACK_DIR}/"]
        .iter()
        .find_map(|root| given.strip_prefix(root))
        .unwrap_or(&given);
    let named_in_full = is_runnable(&folded(OsStr::new(path))).then_some(&"");
    let mut extensions = named_in_full.into_iter().chain(&EXTENSIONS);
    let Some(node) = extensions.find_map(|extension| file_at(&format!("{path}{extension}"), tree))
    else {
        if given.contains('/') || given.is_empty() {
            return Err(refuse("it is not in the archive").hint(
                "give its path from the archive's root, and each argument as a word of its own",
            ));
        }
        if !ALWAYS_THERE.contains(&folded(program).trim_end_matches(".EXE")) {
            observer
                .warn(format!("{} is not in the archive, so users must have it", quoted(&program)));
        }
        return Ok(());
    };
    let name = folded(&tree.node(node).name);
    if !is_runnable(&name) {
        let interpreter = INTERPRETERS.iter().find(|(extension, _)| name.ends_with(extension));
        return Err(refuse("Windows runs only .exe, .com, .bat and .cmd files").hint(
            match interpreter {
                Some((_, interpreter)) => text![
                    Text::either("write: -- ", "make the command: "),
                    interpreter,
                    " ",
                    escaped(&program)
                ],
                None => "put its interpreter before it".into(),
            },
        ));
    }
    let names: Vec<_> = tree.path(node).iter().map(OsStr::to_owned).collect();
    *program = [&[".".into()], &names[..]].concat().join(OsStr::new("/"));
    // Windows has no execute bit, so the mode on disk must not make the program fail the later
    // check.
    tree.nodes[node as usize].mode |= 0o100;
    Ok(())
}

fn is_runnable(folded_name: &str) -> bool {
    EXTENSIONS.iter().any(|extension| !extension.is_empty() && folded_name.ends_with(extension))
}

fn file_at(path: &str, tree: &Tree) -> Option<u32> {
    let mut names = path.split('/').filter(|name| !matches!(*name, "" | "."));
    let node = names.try_fold(ROOT, |directory, name| {
        let name = folded(OsStr::new(name));
        let mut nodes = tree.numbered().skip(directory as usize + 1);
        Some(nodes.find(|(_, node)| node.parent == directory && folded(&node.name) == name)?.0)
    })?;
    matches!(tree.node(node).kind, NodeKind::File | NodeKind::HardLink(_)).then_some(node)
}
