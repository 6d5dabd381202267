# shellcheck shell=bash
# Runs the guest's programs on the host, and boots the guest. $guest is the directory that build-guest makes.

# Only a guest that hangs should reach this limit, however slow the machine is.
MAX_SECONDS=1800

# Usage: guest_tool PROGRAM [ARGUMENT...]
# The program gets the libraries that were unpacked with it, and none of the host's.
guest_tool() {
    local root=${guest:?}/root program
    local libraries=$root/lib/x86_64-linux-gnu
    case $1 in
    # These are absolute symlinks, which on the host lead out of the root.
    depmod | modprobe) program=$root/bin/kmod ;;
    *) program=$(PATH=$root/sbin:$root/bin type -P "$1") ;;
    esac
    MKE2FS_CONFIG=$root/etc/mke2fs.conf QEMU_MODULE_DIR=$libraries/qemu \
        timeout --foreground --verbose --signal KILL $MAX_SECONDS \
        "$libraries/ld-linux-x86-64.so.2" --library-path "$libraries" --argv0 "$1" "$program" "${@:2}"
}

# Usage: make_disk NAME FILE_SYSTEM
# Makes an empty disk in disks/. The guest finds it by NAME, which has at most 20 characters.
make_disk() {
    local mkfs size=64M
    case $2 in
    ext4) mkfs=(mke2fs -t ext4 -b 4096) ;;
    xfs) mkfs=(mkfs.xfs) size=300M ;;
    btrfs) mkfs=(mkfs.btrfs) size=256M ;;
    vfat) mkfs=(mkfs.fat) ;;
    exfat) mkfs=(mkfs.exfat) ;;
    ntfs) mkfs=(mkntfs --force --fast) ;;
    esac
    mkdir -p disks
    truncate -s $size "disks/$1"
    guest_tool "${mkfs[@]}" "disks/$1" >mkfs.log 2>&1 || { cat mkfs.log && return 1; }
}

# Usage: boot SCRIPT [ARGUMENT...]
# Runs a script of guest/ with test.img at /test and with all of disks/, and prints what the script prints.
# Every boot ends in a power cut. Fails unless the script has run to its end.
boot() {
    local drives=() index=0 image options
    for image in "$guest/root.img" test.img disks/*; do
        options=
        ((index > 0)) || options=,snapshot=on
        # Eight disks share a PCI slot, since there are only 32 slots.
        drives+=(
            -drive "if=none,id=disk$index,format=raw,cache=unsafe,file=${image//,/,,}$options"
            -device "virtio-blk-pci,drive=disk$index,serial=${image##*/},multifunction=on,addr=$((2 + index / 8)).$((index % 8))"
        )
        index=$((index + 1))
    done
    # The processor is emulated, because few CI machines offer KVM.
    TMPDIR=$PWD guest_tool qemu-system-x86_64 -accel tcg -m 1G -nodefaults -no-user-config -nic none -display none \
        -L "$guest/root/usr/share/qemu" -L "$guest/root/usr/share/seabios" -serial file:console -no-reboot \
        -kernel "$guest/vmlinuz" -initrd "$guest/initrd" "${drives[@]}" \
        -append "console=ttyS0 loglevel=1 panic=-1 mitigations=off cryptomgr.notests init_on_alloc=0 -- $*" ||
        echo "qemu has failed"
    tr -d '\r' <console | sed '/^finished$/,$d'
    grep -q '^finished' console
}
