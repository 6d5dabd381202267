//! Finds a command's program as Windows would: in any case, with either slash, and with or without
//! its extension.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use super::names::folded;
use crate::create::tree::{NodeKind, ROOT, Tree};
use crate::encode::Observer;
use crate::error::{Error, Result, escaped, quoted};

/// In the order that they are tried.
const EXTENSIONS: [&str; 5] = [".COM", ".EXE", ".BAT", ".CMD", ""];

/// The programs of every Windows that commands are likely to start with.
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

/// What runs the files that are no programs themselves.
const INTERPRETERS: [(&str, &str); 4] = [
    (".PS1", "powershell -ExecutionPolicy Bypass -File"),
    (".MSI", "msiexec /i"),
    (".VBS", "cscript"),
    (".JAR", "java -jar"),
];

/// If `program` is in the archive, this spells it as the archive does, and returns its file.
pub fn resolve(
    program: &mut OsString,
    tree: &mut Tree,
    observer: &dyn Observer,
) -> Result<Option<u32>> {
    let refuse = |why| Error::cannot("run", Path::new(program), why);
    let given =
        program.to_str().ok_or_else(|| refuse("Windows needs names in UTF-8"))?.replace('\\', "/");
    if given.starts_with('/') || given.get(1..3) == Some(":/") {
        return Ok(None);
    }
    let path = ["$PACK_DIR/", "${PACK_DIR}/"]
        .iter()
        .find_map(|root| given.strip_prefix(root))
        .unwrap_or(&given);
    let Some(node) =
        EXTENSIONS.iter().find_map(|extension| file_at(&format!("{path}{extension}"), tree))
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
        return Ok(None);
    };
    let name = folded(&tree.node(node).name);
    if !EXTENSIONS.iter().any(|extension| !extension.is_empty() && name.ends_with(extension)) {
        let interpreter = INTERPRETERS.iter().find(|(extension, _)| name.ends_with(extension));
        return Err(refuse("Windows runs only .exe, .com, .bat and .cmd files").hint(
            match interpreter {
                Some((_, interpreter)) => format!("write: -- {interpreter} {}", escaped(&program)),
                None => "put its interpreter before it".into(),
            },
        ));
    }
    let names: Vec<_> = tree.path(node).iter().map(OsStr::to_owned).collect();
    *program = [&[".".into()], &names[..]].concat().join(OsStr::new("/"));
    // There, it takes no run bit to be a program.
    tree.nodes[node as usize].mode |= 0o100;
    Ok(Some(node))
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
