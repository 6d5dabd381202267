# shellcheck shell=sh
# Stops a program at a chosen point of its work.
#
# The points come from the trace of a whole run on a like tree. So the tests need not know which
# system calls the extractor uses, or how many.

TRACED=/^rename,/^link,/^unlink,/write,/sync,exit_group

# Usage: record TRACE COMMAND...
record() { succeeds strace -f -qq -s 0 -e trace=$TRACED -o "$@"; }

# Usage: find_point TRACE POINT
# Prints the system call at that point as strace's `inject` option names it, such as "renameat2:when=3".
#
#     staging     half of the writes before the first rename are done
#     renaming    half of the renames are done; if there is only one, it comes next
#     renamed     the last rename has just been done
#     removing    half of the removals after that are done; if there are none, the exit comes next
find_point() {
    awk -v point="$2" '
        function middle(list, size) { return list[int(size / 2) + 1] }
        match($2, /^[a-z0-9_]+\(/) {
            call = substr($2, 1, RLENGTH - 1)
            calls[++count] = call ":when=" (++seen[$1, call])
            if (call ~ /write/ && !renamed) writes[++written] = count
            if (call ~ /^unlink/) removals[++removed] = count
            # A rename from one .pack- name to another changes nothing of the release.
            if (call ~ /^rename/ && / = 0$/ && gsub(/\.pack-/, "") < 2) { renames[++renamed] = count; removed = 0 }
        }
        END {
            if (!written || !renamed) exit 1
            if (point == "staging") print calls[middle(writes, written)]
            if (point == "renaming") print calls[middle(renames, renamed)]
            if (point == "renamed") print calls[renames[renamed] + 1]
            if (point == "removing") print calls[removed ? middle(removals, removed) : count]
        }' "$1" || fail "$1 has no write that a rename follows"
}

# Usage: signal_at SIGNAL TRACE POINT COMMAND...
# The run's own trace goes to /tmp/signalled.trace.
signal_at() {
    signal=$1
    call=$(find_point "$2" "$3") || return
    shift 3
    strace -f -qq -o /tmp/signalled.trace -e trace="${call%:*}" -e inject="$call:signal=$signal" "$@"
}

# Usage: kill_at TRACE POINT COMMAND...
# The program dies before the system call has any effect. Fails if the program does not get that far.
kill_at() { exits_with 137 signal_at KILL "$@"; }

# Usage: wait_until TENTHS_OF_A_SECOND COMMAND...
wait_until() {
    tries=$1
    shift
    until "$@"; do
        tries=$((tries - 1))
        [ $tries -gt 0 ] || return 1
        sleep 0.1
    done
}
