# shellcheck shell=sh
# Mounts each kind of file system. The NFS and SMB servers run in the guest, on its loopback interface.

# Usage: mount_file_system KIND DIRECTORY
mount_file_system() {
    device=$(disk "$1")
    # The stacked file systems keep their files here, on ext4.
    backing=/srv/$1
    mkdir -p "$2" "$backing"
    case $1 in
    overlayfs | nfs | smb)
        busybox ip link set lo up
        mount -t ext4 "$device" "$backing"
        "mount_$1" "$2"
        ;;
    # -i keeps mount from calling ntfs-3g.
    ntfs) mount -i -t ntfs3 -o windows_names "$device" "$2" ;;
    *) mount -t "$1" "$device" "$2" ;;
    esac
}

# The checks "update" and "overwrite" find the old release in the lower layer, as they would in a container.
mount_overlayfs() {
    mkdir "$backing/lower" "$backing/upper" "$backing/work"
    install_old varied "$backing/lower/update"
    install_old varied "$backing/lower/overwrite"
    mount -t overlay -o "lowerdir=$backing/lower,upperdir=$backing/upper,workdir=$backing/work" overlay "$1"
}

mount_nfs() {
    modprobe nfsd
    mount -t nfsd nfsd /proc/fs/nfsd
    echo "$backing 127.0.0.1(rw,fsid=root,no_root_squash,no_subtree_check)" >/etc/exports
    exportfs -a
    rpc.mountd --no-nfs-version 3
    rpc.nfsd --no-nfs-version 3 --grace-time 10 --lease-time 90
    # A new server would make its clients wait, in case they have locks to take back.
    echo Y >/proc/fs/nfsd/v4_end_grace
    mount -t nfs4 -o vers=4.2 127.0.0.1:/ "$1"
}

mount_smb() {
    mkdir -p /etc/ksmbd
    printf '%s\n' '[share]' "path = $backing" 'writeable = yes' >/etc/ksmbd/ksmbd.conf
    ksmbd.adduser --add-user=root --password=guest
    modprobe ksmbd
    ksmbd.mountd
    wait_until 1000 mount -t cifs -o username=root,password=guest,ip=127.0.0.1 //127.0.0.1/share "$1"
}
