#!/bin/sh
# source.sh <dependencies' folder> <release> <package>
# Unpacks the upstream archive of a Debian source package into <folder>/source/<package>, and writes
# Debian's version of it beside that. The archive is checked against Debian's signed index.
set -eu
deps=$1 release=$2 package=$3
tree=$deps/source/$package

files=$(sh "${0%/*}/apt.sh" "$deps/apt/$release-amd64" "$release" amd64 source --print-uris "$package")
read -r address name _ checksum <<END
$(echo "$files" | tr -d "'" | grep '\.orig\.tar\.[a-z0-9]* ')
END
archive=$deps/source/archives/$name
mkdir -p "${archive%/*}"
[ -e "$archive" ] || /usr/lib/apt/apt-helper -qq -o APT::Sandbox::User="$(id -un)" download-file \
    "$address" "$archive" "$checksum"
rm -rf "$tree"
mkdir "$tree"
tar -xf "$archive" -C "$tree" --strip-components=1 --no-same-owner
echo "$files" | sed -n 's/.* [^ ]*_\([^ ]*\)\.dsc .*/\1/p' >"$tree.version"
