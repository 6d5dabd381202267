# shellcheck shell=bash
# Makes the releases and archives that the guest tests, in the current directory. $pack is the program.
#
# A product has an old and a new release. Its directory holds:
#
#     old.run, new.run, update.run
#     old.list, new.list       the two trees, as list_tree prints them
#     overwrite.list           the tree after `new.run --overwrite`, which removes nothing

# Usage: write_file PATH RELEASE
# The file takes several disk blocks, and the releases differ at both of its ends.
write_file() {
    mkdir -p "$(dirname "$1")"
    { echo "$2" && seq -f "${1##*/} %g" 900 && echo "$2"; } >"$1"
}

# Usage: write_flat_release DIRECTORY RELEASE COUNT
# Of COUNT files, one is in this release only, and the others change.
write_flat_release() {
    local number
    write_file "$1/only-$2" "$2"
    for ((number = 1; number < $3; number++)); do write_file "$1/part$((number % 4))/file$number" "$2"; done
}

# Usage: write_varied_release DIRECTORY RELEASE
# It has each kind of entry and of change.
write_varied_release() {
    local path
    for path in changed private lib/changed lib/deep/changed "only-$2" "in-$2/sub/file"; do
        write_file "$1/$path" "$2"
    done
    write_file "$1/lib/same" both
    mkdir "$1/empty-$2"
    chmod 600 "$1/private"
    ln "$1/changed" "$1/hard-link"
    ln -s lib/same "$1/symlink"
    cat >"$1/start" <<'SCRIPT'
#!/bin/sh
echo "$PACK_DIR"
echo ran >>/tmp/command.log
exit "${COMMAND_STATUS:-0}"
SCRIPT
    chmod +x "$1/start"
}

# Usage: make_product NAME WRITER [ARGUMENT...]
make_product() {
    local name=$1 release
    for release in old new; do
        "$2" "$name/$release" $release "${@:3}"
        "${pack:?}" -q "$name/$release" -o "$name/$release.run"
        cp -aT --remove-destination "$name/$release" "$name/overwrite"
    done
    "$pack" -q "$name/new" --from "$name/old" -o "$name/update.run"
    for release in old new overwrite; do list_tree "$name/$release" >"$name/$release.list"; done
}

# Usage: make_names_archive NAME FILE...
make_names_archive() {
    local file
    for file in another "${@:2}"; do write_file "names/$1/$file" new; done
    "$pack" -q "names/$1" -o "names/$1.run"
    list_tree "names/$1" >"names/$1.list"
}

# The product's only file is an archive, which pack's own subcommands replace.
make_archive_product() {
    mkdir -p archive/old
    cp 3-files/old.run archive/old/file
    "$pack" -q archive/old -o archive/old.run
    list_tree archive/old >archive/old.list
}

# Prints a line for each case: the number of its disk, the change, the product, and the point of the cut.
# "success" comes first, because the trace of that run gives the other cases their points.
list_power_cuts() {
    printf '%s\n' {update,overwrite}\ {3,50}-files\ {success,staging,renaming,renamed,removing} \
        {create,add,sign,compress}\ archive\ {success,renaming,renamed} | cat -n
}

make_fixtures() {
    # The extractor syncs up to 32 files one by one, and more files with a single call.
    make_product 3-files write_flat_release 3
    make_product 50-files write_flat_release 50
    make_product varied write_varied_release
    "$pack" -q varied/new --from varied/old -o varied/command.run -- ./start
    "$pack" -q --app varied/new -o varied/app.run -- ./start
    make_archive_product
    make_names_archive readme README readme
    make_names_archive colon 12:30
    ssh-keygen -q -t ed25519 -N '' -f key
    cp "$pack" pack
    list_power_cuts >power-cuts
}
