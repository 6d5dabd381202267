//! Starting from the `sh` launcher, which copies the stub to a private directory and runs it there.

use pack_core::os::{self, Access, CURRENT_DIRECTORY, File, Invocation};

#[inline(never)]
pub fn open_archive(invocation: &mut Invocation) -> os::Result<File> {
    open_named(invocation)
}

/// Removes that copy, and opens the archive, which the launcher names in the first argument.
#[inline(always)]
pub fn open_named(invocation: &mut Invocation) -> os::Result<File> {
    // The launcher first tries, without arguments, whether programs may run in that directory.
    let Some(&archive) = invocation.arguments.split_off_first() else { os::exit(0) };
    remove_own_copy(invocation);
    (invocation.program, invocation.called) = (archive, archive);
    CURRENT_DIRECTORY.open(archive, Access::Read)
}

#[inline(always)]
pub fn remove_own_copy(invocation: &Invocation) {
    let copy = os::absolute(invocation.program);
    let _ = CURRENT_DIRECTORY.remove_file(copy);
    let _ = CURRENT_DIRECTORY.remove_directory(os::split_path(copy).0);
}
