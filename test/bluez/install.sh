#!/usr/bin/env bash
# Prepares Debian's kernel and an initramfs with its Bluetooth modules, for QEMU.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
. "$here/../support/rigs.sh"
need_packages qemu-system-x86 bluez bluez-test-tools dbus busybox-static kmod cpio mosquitto mosquitto-clients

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
mkdir -p root/{modules,etc/dbus-1/system.d,etc/bluetooth}
cp /bin/busybox root/busybox
install -m755 "$here/guest/init" root/init
cp /etc/dbus-1/system.d/bluetooth.conf root/etc/dbus-1/system.d/
# So that a device which has gone stays in BlueZ's cache, as a paired one would.
sed 's/^#TemporaryTimeout.*/TemporaryTimeout = 3600/' /etc/bluetooth/main.conf >root/etc/bluetooth/main.conf
modprobe -C /dev/null -d kernel -S "$(ls kernel/lib/modules)" --show-depends -a \
  virtio_pci 9pnet_virtio 9p sha512_generic ctr drbg ecb cmac algif_hash algif_skcipher hci_vhci |
  awk '$1 == "insmod" && !seen[$2]++ { print $2 }' |
  while read -r module; do cp "$module" root/modules/ && basename "$module"; done >root/order
(cd root && find . | cpio -o -H newc --quiet) >initrd.cpio
