# The steps that need a shell. Before this text, the stub sets USER_PWD and the lower-case
# variables; after it, the stub calls one step_ function. Startup commands may use those variables,
# so they have makeself's names. $0 is the archive, and the arguments are the user's.
# shellcheck shell=sh disable=SC2154,SC2034

TMPROOT=${TMPDIR:=/tmp}
case $0 in */*) ARCHIVE_DIR=${0%/*} ;; *) ARCHIVE_DIR=. ;; esac
export USER_PWD ARCHIVE_DIR="${ARCHIVE_DIR:-/}" ARCHIVE_NAME="${0##*/}"
unset CDPATH PACK_DIR

# The stored commands are expanded twice: as if in double quotes, before the shell leaves the user's
# directory, and once more as a command line.
enter_tree() {
    eval "script=\"$script\"; scriptargs=\"$scriptargs\"; cleanup_script=\"$cleanup_script\""
    cd -- "$tmpdir" || exit 1
}

step_target() {
    eval "printf %s \"$targetdir\""
}

step_page() {
    pager=${PAGER:-more}
    command -v "${pager%% *}" >/dev/null || pager='cat'
    exec $pager
}

# Fails if no window can be opened.
step_window() {
    xset q >/dev/null 2>&1 || exit 1
    case $0 in /*) archive=$0 ;; *) archive=./$0 ;; esac
    for terminal in x-terminal-emulator xterm konsole rxvt; do
        command -v $terminal >/dev/null || continue
        $terminal -e /bin/sh "$archive" --xwin "$@"
        exit 0
    done
    exit 1
}

step_preextract() {
    enter_tree
    eval "\"\$program\" $scriptargs \"\$@\""
}

clean_up() {
    trap : HUP INT QUIT TERM
    [ -z "$cleanup_script" ] || { cd -- "$tmpdir" && eval "\"$cleanup_script\" $scriptargs $cleanupargs"; }
}

step_start() {
    enter_tree
    [ "$keep" = y ] || trap 'clean_up; exit 15' HUP INT QUIT TERM
    if [ "$export_conf" = y ]; then
        export MS_BUNDLE="$0" MS_LABEL="$label" MS_SCRIPT="$script" MS_SCRIPTARGS="$scriptargs"
# makeself exports these too, and always empty.
        export MS_ARCHDIRNAME='' MS_KEEP='' MS_NOOVERWRITE='' MS_COMPRESS=''
    fi
    res=0
    [ -z "$script" ] || eval "\"$script\" $scriptargs \"\$@\"" || res=$?
    clean_up
    exit $res
}
