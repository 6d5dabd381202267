# shellcheck shell=sh
# Changes a tree while its disk fails every write, on each file system that the arguments name.
# Such writes succeed in memory, so only a run that syncs can learn of the failure.
# shellcheck source=tests/kernel/guest/checks.sh
. ./checks.sh

# The guest has no udev.
export DM_DISABLE_UDEV=1
modprobe dm-flakey

# Puts another table behind the mounted device, and flushes nothing.
switch_table() {
    dmsetup load "$name" --table "$1"
    dmsetup resume --nolockfs "$name"
}

# shellcheck disable=SC2086 # $change is a command with its options.
failing_disk() {
    device=$(disk "$name")
    read -r sectors <"/sys/block/${device##*/}/size"
    healthy="0 $sectors linear $device 0"
    target=/mnt/$name/tree
    choose_change "$how" "$product"
    dmsetup create "$name" --table "$healthy"
    mkdir "/mnt/$name"
    mount -t "$kind" "/dev/mapper/$name" "/mnt/$name"
    install_old "$product" "$target"
    sync -f "$target"

    switch_table "0 $sectors flakey $device 0 0 3600 1 error_writes"
    exits_with 1 $change
    output_has 'cannot'
    output_lacks 'system error'
    umount "/mnt/$name"
    switch_table "$healthy"
    mount -t "$kind" "/dev/mapper/$name" "/mnt/$name"

    tree_is "$old" "$target"
    succeeds $change
    tree_is "$new" "$target"
}

for kind; do
    number=0
    for how in update overwrite; do
        for product in 3-files 50-files; do
            number=$((number + 1))
            name=$kind-$number
            check "$kind: $how $product, write errors" failing_disk
        done
    done
done
