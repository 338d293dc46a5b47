#!/bin/sh
# make-package.sh <folder> <output folder> <version> <deken's name for the system> [<source>...]
# Adds the sources to a bundled copy of the library, and zips it into a deken package, with its
# object list and checksum.
set -eu
folder=$1 out=$2 version=$3 system=$4
shift 4

# A line for each help patch: the object's name, a tab, and the description in [pd META].
list_objects() {
    for patch in "$folder"/*-help.pd; do
        help=${patch##*/}
        printf '%s\t' "${help%-help.pd}"
        sed -n 's/.* DESCRIPTION //p' "$patch" | sed 's/, f [0-9]*;$//; s/;$//; s/ \\\([,;]\)/\1/g; q'
    done
}

rm -rf "$out"
mkdir -p "$out" "$folder/sources"
tar -czf "$folder/sources/qspace-$version.tar.gz" --exclude __pycache__ --owner 0 --group 0 \
    --transform "s,^,qspace-$version/," Makefile README.md LICENSE setup.cfg .clang-format \
    .clang-tidy .ci make tools core externals abstractions help-patches docs tests
[ $# = 0 ] || cp "$@" "$folder/sources"

name="qspace[v$version]($system)(Sources).dek"
list_objects >"$out/$name.txt"
(cd "${folder%/*}" && zip -qr - qspace) >"$out/$name"
sha256sum <"$out/$name" | cut -d' ' -f1 >"$out/$name.sha256"
echo "Made $out/$name"
