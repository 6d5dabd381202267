# shellcheck shell=sh
# Describes a tree as text, on the host and in the guest.

# Usage: list_tree DIRECTORY
# Prints a sorted line for each entry: its path, and then "directory", "symlink TARGET" or "file HASH".
list_tree() (
    cd "$1" || exit
    find . -mindepth 1 -type f -exec md5sum {} + -o -type l -printf '%p symlink %l\n' -o -printf '%p directory\n' |
        sed -E 's/^([0-9a-f]{32})  (.*)/\2 file \1/' | sort
)
