#!/usr/bin/env bash
# package.sh BUILD FOLDER: makes a Debian package of that build in the folder, and prints its path.
set -euo pipefail
umask 022
sources=$(dirname "$(readlink -f "$0")")/..
build=$1 folder=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/lcmstation

DESTDIR=$root cmake --install "$build" --prefix /usr --strip >/dev/null
gzip -9n "$root"/usr/share/man/man?/*
mkdir -p "$root/etc/lcmstation/recipes" "$root/DEBIAN"
mv "$root/usr/share/lcmstation/lcmstation.conf" "$root/etc/lcmstation"
chmod -R u=rwX,go=rX "$root"

# Each commit makes a later version, so that apt takes it as an upgrade.
version=$("$root/usr/bin/lcmstation" --version | cut -d ' ' -f 2)
stamp=$(TZ=UTC git -C "$sources" log -1 --format=%cd --date=format-local:%Y%m%d%H%M%S 2>/dev/null) && version+=+$stamp

# control.in names SQLite itself, because the SQL needs a later version than the symbols show.
libraries() {
    touch "$work/debian/control"
    (cd "$work" && dpkg-shlibdeps -O -xlibsqlite3-0 "$root"/usr/bin/* | sed 's/^shlibs:Depends=//')
}

control=$(<"$sources/packaging/debian/control.in")
control=${control/@VERSION@/$version}
control=${control/@ARCHITECTURE@/$(dpkg --print-architecture)}
control=${control/@MAINTAINER@/"${DEBFULLNAME:-lcmstation maintainers} <${DEBEMAIL:-root@localhost}>"}
control=${control/@KIB@/$(du -sk "$root" | cut -f 1)}
needed=$(libraries)
echo "${control/@LIBRARIES@/$needed}" >"$root/DEBIAN/control"
echo /etc/lcmstation/lcmstation.conf >"$root/DEBIAN/conffiles"
install -m 755 "$sources"/packaging/debian/{postinst,prerm,postrm} "$root/DEBIAN"
(cd "$root" && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)

package=$folder/lcmstation_${version}_$(dpkg --print-architecture).deb
dpkg-deb --root-owner-group -Zgzip --build "$root" "$package" >/dev/null
echo "$package"
