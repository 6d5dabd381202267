# shellcheck shell=sh
# Runs and reports checks, and has the assertions that they share.
# shellcheck source=tests/kernel/guest/trees.sh
. ./trees.sh

# What the file system under test cannot keep, as a pattern for the words of pack's warnings.
lacks=nothing

# Usage: attempt NAME FUNCTION [ARGUMENT...]
# Runs the function until a command in it fails, and reports a failure. Sets $outcome to 0 if there is none.
attempt() {
    check_name=$1
    shift
    # In a condition, the function would run without `set -e`.
    set +e
    (
        set -e
        "$@"
    ) >/tmp/check.log 2>&1
    outcome=$?
    set -e
    [ $outcome != 0 ] || return 0
    echo "FAILED $check_name"
    awk 'NR <= 12 { print "    | " $0 }' /tmp/check.log
}

# Usage: check NAME FUNCTION [ARGUMENT...]
check() {
    attempt "$@"
    [ $outcome != 0 ] || echo "ok $1"
}

fail() {
    echo "$@" >&2
    exit 1
}

# Prints the device of the disk to which the host has given this name.
disk() {
    for block in /sys/block/vd*; do
        # The name has no line end, which `read` reports as a failure.
        read -r serial <"$block/serial" || true
        if [ "$serial" = "$1" ]; then echo "/dev/${block##*/}" && return; fi
    done
    fail "there is no disk $1"
}

# Usage: exits_with STATUS COMMAND...
# The output stays in /tmp/output.
exits_with() {
    wanted=$1 status=0
    shift
    "$@" >/tmp/output 2>&1 || status=$?
    [ $status = "$wanted" ] || fail "$* exited with $status and not $wanted: $(cat /tmp/output)"
}

succeeds() {
    exits_with 0 "$@"
    has_no_unexpected_warning /tmp/output
}

# Only warnings about what the file system lacks are expected.
has_no_unexpected_warning() {
    awk -v allowed="cannot keep ($lacks)" '/warning/ && $0 !~ allowed { print; found = 1 } END { exit found }' "$1"
}

output_has() { grep -Eq -e "$1" /tmp/output || fail "the output lacks \"$1\": $(cat /tmp/output)"; }

output_lacks() { ! grep -Eq -e "$1" /tmp/output || fail "the output has \"$1\": $(cat /tmp/output)"; }

# Usage: tree_is LIST DIRECTORY
# A leftover such as a .pack- file is a difference too.
tree_is() {
    expected=$1
    case $lacks in *symlinks*)
        expected=/tmp/expected.list
        sed '/ symlink /d' "$1" >$expected
        ;;
    esac
    list_tree "$2" | diff "$expected" - >/tmp/differences || fail "$2 differs from $1: $(cat /tmp/differences)"
}

# Usage: choose_change HOW PRODUCT
# Sets $change to the command that changes the product in $target, and $old and $new to the lists of the two trees.
# shellcheck disable=SC2034 # The callers use them.
choose_change() {
    old=/test/$2/old.list new=/test/$2/$1.list
    case $1 in
    update) change="/test/$2/update.run --target ${target:?}" new=/test/$2/new.list ;;
    overwrite) change="/test/$2/new.run --overwrite --target $target" ;;
    create) change="/test/pack -f /test/3-files/new -o $target/file" ;;
    add) change="/test/pack add $target/file /test/3-files/new/only-new" ;;
    sign) change="/test/pack sign --key /test/key $target/file" ;;
    compress) change="/test/pack compress --force /test/3-files/new/only-new $target/file" ;;
    esac
}

# Usage: install_old PRODUCT DIRECTORY
install_old() { succeeds "/test/$1/old.run" --target "$2"; }
