#!/bin/sh
# root.sh <dependencies' folder> <release> <architecture> <root> <package>...
# Unpacks Debian packages, with all that they depend on, into a folder to compile against or to run
# under qemu-user. <root>/packages lists each with its source package and that one's version.
set -eu
apt=$1/apt/$2-$3 release=$2 architecture=$3 root=$4
shift 4

rm -rf "$root" "$apt"/archives/*.deb
sh "${0%/*}/apt.sh" "$apt" "$release" "$architecture" install --download-only "$@"
mkdir -p "$root/lists"
for archive in "$apt"/archives/*.deb; do
    package=$(dpkg-deb -f "$archive" Package)
    dpkg-deb -X "$archive" "$root" | sed 's/^\.//' >"$root/lists/$package.list"
    # shellcheck disable=SC2016 # dpkg expands them
    dpkg-deb -W --showformat '${Package} ${source:Package} ${source:Version}\n' "$archive" \
        >>"$root/packages"
    rm "$archive"
done

# An absolute link would lead out of the folder.
find "$root" -type l -lname '/*' | while IFS= read -r link; do
    ln -sfnr "$root$(readlink "$link")" "$link"
done
# Installing the packages would make these links.
for library in "$root"/usr/lib/*/blas/*.so* "$root"/usr/lib/*/lapack/*.so*; do
    [ ! -e "$library" ] || ln -sfr "$library" "${library%/*/*}"
done
