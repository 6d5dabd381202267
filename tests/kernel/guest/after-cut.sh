# shellcheck shell=sh
# Checks what the power cut has left of each case of before-cut.sh.
# shellcheck source=tests/kernel/guest/checks.sh
. ./checks.sh

kind=$1

# Only a file that one of the two releases lacks may be missing.
each_file_is_old_or_new() {
    list_tree "$target" | awk '
        FILENAME != "-" { allowed[$0]; releases[$1]++; next }
        /\/\.pack-/ { next }
        { found[$1] }
        !($0 in allowed) { print "neither old nor new: " $0; lost = 1 }
        END {
            for (path in releases) if (releases[path] == 2 && !(path in found)) { print "missing: " path; lost = 1 }
            exit lost
        }' "$old" "$new" -
}

check_case() {
    device=$(disk "$number")
    target=/mnt/$number/tree
    choose_change "$how" "$product"
    mkdir "/mnt/$number"
    mount -t "$kind" "$device" "/mnt/$number"
    each_file_is_old_or_new
    if [ "$point" = success ]; then
        # The removal of a .pack- file need not be durable, since the next run removes the file again.
        list_tree "$target" | sed '/\/\.pack-/d' | diff "$new" - >/tmp/differences ||
            fail "the run had reported success, but the tree is not the new one: $(cat /tmp/differences)"
    fi
    # shellcheck disable=SC2086 # $change is a command with its options.
    succeeds $change
    tree_is "$new" "$target"
}

while read -r number how product point <&3; do
    check "$kind: $how $product, power cut at $point" check_case
done 3</test/power-cuts
