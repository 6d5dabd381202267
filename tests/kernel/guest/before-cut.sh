# shellcheck shell=sh
# Brings many changes to the point where the power is cut, on the file system that the argument names.
#
# Each case has a disk of its own, so that one run's sync cannot save another run's data. A run is killed
# at its point, which leaves its unsynced data in memory. /test/power-cuts lists the cases.
# shellcheck source=tests/kernel/guest/checks.sh
. ./checks.sh
# shellcheck source=tests/kernel/guest/interrupt.sh
. ./interrupt.sh

kind=$1

# Nothing may reach a disk merely because time passes.
echo 0 >/proc/sys/vm/dirty_writeback_centisecs
echo 80 >/proc/sys/vm/dirty_ratio
echo 70 >/proc/sys/vm/dirty_background_ratio
case $kind in
ext4 | btrfs) options=commit=3000 ;;
xfs) options=defaults && modprobe xfs && echo 300000 >/proc/sys/fs/xfs/xfssyncd_centisecs ;;
esac

# Does what any other program may do at any time: its fsync makes the renames durable, but not their files' data.
commit_journal() {
    # On btrfs, only an fsync in a new subvolume is sure to commit the whole transaction.
    if [ "$kind" = btrfs ]; then btrfs -q subvolume create "$mounted/other"; else mkdir "$mounted/other"; fi
    echo data >"$mounted/other/file"
    sync "$mounted/other/file"
}

# shellcheck disable=SC2086 # $change is a command with its options.
reach_point() {
    device=$(disk "$number")
    mounted=/mnt/$number target=/mnt/$number/tree trace=/tmp/$how-$product.trace
    choose_change "$how" "$product"
    mkdir "$mounted"
    mount -t "$kind" -o "$options" "$device" "$mounted"
    install_old "$product" "$target"
    sync -f "$target"
    if [ "$point" = success ]; then
        record "$trace" $change
        # What pack writes depends on the times of the guest's files, so the host cannot list it.
        [ -e "$new" ] || list_tree "$target" >"$new"
        ! cmp -s "$old" "$new" || fail "nothing has changed"
    else
        kill_at "$trace" "$point" $change
        commit_journal
    fi
}

while read -r number how product point <&3; do
    attempt "$kind: $how $product, on the way to $point" reach_point
done 3</test/power-cuts
sync -f /test
