#!/usr/bin/env bash
# Prepares Debian's kernel and an initramfs with its Bluetooth modules, for QEMU.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/../rigs.sh"
. "$here/../vm/initrd.sh"
need_packages qemu-system-x86 bluez bluez-test-tools dbus busybox-static kmod cpio xz-utils iproute2 mosquitto mosquitto-clients python3-pip gcc libc6-dev

# The virtual phone's Bluetooth stack, for the Python that the guest borrows.
bumble=bumble==0.0.236
if ! is_installed "$RIG_CACHE/bumble" $bumble; then
  discard "$RIG_CACHE/bumble"
  /usr/bin/python3 -m pip install --quiet --root-user-action=ignore --target "$RIG_CACHE/bumble" $bumble
  mark_installed "$RIG_CACHE/bumble" $bumble
fi

mkdir -p "$RIG_CACHE/vm"
cd "$RIG_CACHE/vm"
if [ ! -e vmlinuz ]; then
  apt-get -o DPkg::Lock::Timeout=300 update
  rm -rf kernel ./*.deb
  apt-get download "$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2 }')"
  dpkg-deb -x linux-image-*.deb kernel
  depmod -b kernel "$(ls kernel/lib/modules)"
  cp kernel/boot/vmlinuz-* vmlinuz
fi

rm -rf root
mkdir -p root/{etc/dbus-1/system.d,etc/bluetooth}
cp /etc/dbus-1/system.d/bluetooth.conf root/etc/dbus-1/system.d/
# So that a device which has gone stays in BlueZ's cache, as a paired one would.
sed 's/^#TemporaryTimeout.*/TemporaryTimeout = 3600/' /etc/bluetooth/main.conf >root/etc/bluetooth/main.conf
gcc -shared -fPIC -o root/one-event.so "$here/one-event.c"
make_initrd virtio_pci sha512_generic ctr drbg ecb cmac algif_hash algif_skcipher hci_vhci veth
