//! Options that cannot go together.

use std::ffi::OsString;

use super::recipe::{Argv0, Launcher, Recipe, WindowsOptions};
use crate::host;
use crate::stubs::{Cpu, Os};

/// The first mistake in a recipe, if it has any.
pub fn mistake_in(recipe: &Recipe) -> Option<&'static str> {
    let has_several_cpus = recipe.cpus.iter().any(|cpu| *cpu != recipe.cpus[0]);
    let (bundles, has_command) = (recipe.libraries.is_some(), !recipe.command.is_empty());
    let is_for_a_command =
        recipe.is_readable || recipe.argv0 != Argv0::default() || !recipe.environment.is_empty();
    if let Some(mistake) = for_another_system(recipe) {
        Some(mistake)
    } else if recipe.launcher == Some(Launcher::Elf) && has_several_cpus {
        Some("an ELF launcher runs on one processor; leave out --launcher elf for several")
    } else if bundles && has_several_cpus {
        Some("bundled libraries are for one processor; give --arch only one")
    } else if recipe.app && !has_command {
        Some("give a COMMAND after --; only an --app of one program can do without")
    } else if is_for_a_command && !has_command {
        Some("--env, --argv0 and --readable are for a command; give a COMMAND after --")
    } else if recipe.from.is_some() && (recipe.app || bundles || recipe.is_readable) {
        Some("an update cannot have --app, --bundle-libs or --readable")
    } else if !recipe.environment.iter().all(is_assignment) {
        Some("--env takes KEY=VALUE")
    } else {
        None
    }
}

/// An option that the chosen system has no use for.
fn for_another_system(recipe: &Recipe) -> Option<&'static str> {
    let WindowsOptions { icon, product_version, admin, gui } = &recipe.windows;
    let bundles = recipe.libraries.is_some();
    match recipe.os {
        _ if bundles && Os::default() != Os::Linux => {
            Some("--bundle-libs copies this machine's libraries, so it needs pack on Linux")
        }
        Os::Linux
            if icon.is_some()
                || product_version.is_some()
                || *admin
                || *gui
                || recipe.launcher == Some(Launcher::Exe) =>
        {
            Some("--icon, --product-version, --admin and --gui need --os windows")
        }
        Os::Windows if recipe.launcher.is_some() || recipe.is_readable || bundles => {
            Some("--launcher, --readable and --bundle-libs need --os linux")
        }
        Os::Windows if recipe.cpus.contains(&Cpu::Aarch64) => {
            Some("archives for Windows are for x86_64, which Windows 11 also runs on ARM64")
        }
        _ => None,
    }
}

fn is_assignment(entry: &OsString) -> bool {
    let key_length = host::name_bytes(entry).iter().position(|&byte| byte == b'=');
    key_length.is_some_and(|length| length > 0)
}
