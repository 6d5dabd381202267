# shellcheck shell=bash
# Comes before every script of the tests.
#
# Even with these options, a failure stops nothing after `!`, before `&&`, in a condition, in
# `<(...)`, in a `$(...)` that is an argument, or in a job that a bare `wait` awaits. So write one
# command a line, assign a `$(...)` before using it, and expect a failure with `exits`.
set -eu -o pipefail
shopt -s failglob inherit_errexit
umask 022

# Prints everything that an archive keeps about the entries of a tree, but their bytes.
describe() {
    find "$1/" -mindepth 1 -type d -printf '%P %m %T@\n' -o -printf '%P %y %m %T@ %n %s %l\n' | sort
}

# Compares two trees below their roots: for an app's cache, or a target that was there before.
same_contents() {
    local left right
    diff -r --no-dereference -- "$1" "$2" >&2 || return
    left=$(describe "$1") || return
    right=$(describe "$2") || return
    diff -a <(echo "$left") <(echo "$right") >&2
}

# Compares two trees, with the mode and time of their roots.
same() {
    same_contents "$1" "$2" || return
    diff <(stat -c 'root %a %y' -- "$1") <(stat -c 'root %a %y' -- "$2") >&2
}

# Waits until a condition, given as shell code, holds.
await() {
    for _ in {1..4000}; do
        if eval "$1"; then return; fi
        sleep 0.005
    done
    echo "never came true: $1" >&2
    exit 99
}

# Runs a command and prints its exit status.
code() {
    local status=0
    "$@" || status=$?
    echo "$status"
}

# exits STATUS COMMAND...: ends the script unless the command has that status. 137 is SIGKILL's.
exits() {
    local status=0
    "${@:2}" || status=$?
    if [ "$status" != "$1" ]; then
        echo "status $status instead of $1: ${*:2}" >&2
        exit 98
    fi
}

# Runs a command as a user whom permissions bind, and who owns the sandbox.
unprivileged() {
    if [ "$(id -u)" != 0 ]; then
        "$@"
    else
        chown -hR 65534:65534 . || return
        setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
    fi
}

# tmpfs DIRECTORY OPTIONS: mounts a fresh one until the script ends. Only in an isolated sandbox.
tmpfs() {
    [ "$PWD" = /tmp/sandbox ] || exit 97
    mkdir -p "$1"
    mount -t tmpfs -o "$2,mode=755" none "$1"
}

# Runs a command on one CPU, and so pack on one thread.
on_one_cpu() {
    local cpu
    cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
    taskset -c "$cpu" "$@"
}

# traced OPTION... COMMAND...: logs a command's system calls to `trace`. strace counts calls for each
# thread, so there is only one.
traced() {
    on_one_cpu strace -o trace "$@"
}

# Runs a program of Wine's with the tests' settings. Only in a sandbox from wine.rs.
with_wine() {
    local shared
    shared=$(readlink "$HOME/../.wine")
    WINEPREFIX=$shared/prefix TMPDIR=$shared/tmp WINEDEBUG=-all LC_ALL=C.UTF-8 \
        WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=d' "$@"
}

# Runs a Windows program, and passes on what it prints, without carriage returns. That goes through
# files, since Wine's services would hold a pipe open.
win() {
    local status=0 logs
    logs=$(mktemp -d "$HOME/XXXXXX")
    mkdir -p "$(readlink "$HOME/../.wine")/prefix"
    with_wine wineserver -p20 >/dev/null 2>&1 || true
    with_wine wine "$@" >"$logs/out" 2>"$logs/errors" || status=$?
    tr -d '\r' <"$logs/out"
    tr -d '\r' <"$logs/errors" >&2
    return "$status"
}

# Runs pack.exe. Only in a sandbox from pack_exe.rs.
exe() {
    win "$HOME/pack.exe" "$@"
}
