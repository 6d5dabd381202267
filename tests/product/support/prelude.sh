# shellcheck shell=bash
# The sandbox runs this file before every test script.
#
# Even with the options below, a failure does not stop the script in these places: after `!`, before
# `&&`, in a condition, in `<(...)`, in a `$(...)` that is an argument, and in a job that a bare
# `wait` waits for. So write one command on each line, assign a `$(...)` to a variable before using
# it, and use `exits` to expect a failure.
set -eu -o pipefail
shopt -s failglob inherit_errexit
umask 022

# Prints all the metadata that an archive stores for the entries of a tree.
describe() {
    find "$1/" -mindepth 1 -type d -printf '%P %m %T@\n' -o -printf '%P %y %m %T@ %n %s %l\n' | sort
}

# Compares two trees, but not the mode and time of their roots. Use it for an app's cache, and for a
# target that existed before the extraction.
same_contents() {
    local left right
    diff -r --no-dereference -- "$1" "$2" >&2 || return
    left=$(describe "$1") || return
    right=$(describe "$2") || return
    diff -a <(echo "$left") <(echo "$right") >&2
}

# Compares two trees, including the mode and time of their roots.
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

# exits STATUS COMMAND...: fails the script unless the command exits with STATUS. A command that
# SIGKILL ended has the status 137.
exits() {
    local status=0
    "${@:2}" || status=$?
    if [ "$status" != "$1" ]; then
        echo "status $status instead of $1: ${*:2}" >&2
        exit 98
    fi
}

# Runs a command as a user who is not root, so that permissions apply. That user owns the sandbox.
unprivileged() {
    if [ "$(id -u)" != 0 ]; then
        "$@"
    else
        chown -hR 65534:65534 . || return
        setpriv --reuid=65534 --regid=65534 --clear-groups "$@"
    fi
}

# tmpfs DIRECTORY OPTIONS: mounts an empty tmpfs until the script ends. Needs an isolated sandbox.
tmpfs() {
    [ "$PWD" = /tmp/sandbox ] || exit 97
    mkdir -p "$1"
    mount -t tmpfs -o "$2,mode=755" none "$1"
}

# Runs a command on one CPU, which makes pack use one thread.
on_one_cpu() {
    local cpu
    cpu=$(sed -n 's/^Cpus_allowed_list:\s*\([0-9]*\).*/\1/p' /proc/self/status)
    taskset -c "$cpu" "$@"
}

# traced OPTION... COMMAND...: logs a command's system calls to the file `trace`. The command gets
# one CPU and so one thread, because strace counts the calls of each thread separately.
traced() {
    on_one_cpu strace -o trace "$@"
}

# Runs one of Wine's commands with the tests' settings. Needs a sandbox from windows/wine.rs.
with_wine() {
    local shared
    shared=$(readlink "$HOME/../.wine")
    WINEPREFIX=$shared/prefix TMPDIR=$shared/tmp WINEDEBUG=-all LC_ALL=C.UTF-8 \
        WINEDLLOVERRIDES='mscoree,mshtml,winemenubuilder.exe=d' "$@"
}

# Runs a Windows program, and prints its output without carriage returns. The output goes through
# files, because Wine's background services would hold a pipe open.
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

# Runs pack.exe. Needs a sandbox from windows/pack_exe.rs.
exe() {
    win "$HOME/pack.exe" "$@"
}
