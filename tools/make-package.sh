#!/bin/sh
# make-package.sh <library> <output folder> <version>
# Makes a deken package for this Linux machine's CPU, with its object list and checksum.
set -eu
library=$1 out=$2 version=$3
stage=$out/qspace

case $(uname -sm) in
"Linux x86_64") cpu=amd64 ;;
"Linux aarch64") cpu=arm64 ;;
"Linux armv"*) cpu=$(uname -m | cut -c1-5) ;;
"Linux i"?86) cpu=i386 ;;
*) echo "make dist knows how to bundle libraries on Linux only" >&2 && exit 1 ;;
esac

# Every system has the C and C++ runtimes, and a second copy would clash with Pd's.
shared_libraries() {
    ldd "$stage"/*.pd_linux | sed -n 's/.* => \(\/.*\) (0x.*/\1/p' | sort -u |
        grep -Ev '/lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+)\.so'
}

copy_licence() {
    real=$(readlink -f "$1")
    owner=$({ dpkg -S "$real" || dpkg -S "${real#/usr}"; } 2>/dev/null | sed 's/:.*//;q')
    cp "/usr/share/doc/$owner/copyright" "$stage/libs/$owner.copyright" ||
        echo "No licence found for $1; add it before you publish the package." >&2
}

bundle_libraries() {
    mkdir "$stage/libs"
    shared_libraries | while IFS= read -r file; do
        cp -L "$file" "$stage/libs"
        patchelf --set-rpath "\$ORIGIN" "$stage/libs/${file##*/}"
        copy_licence "$file"
    done
    for binary in "$stage"/*.pd_linux; do
        strip --strip-unneeded "$binary"
        patchelf --set-rpath "\$ORIGIN/libs" "$binary"
    done
}

# A line for each help patch: the object's name, a tab, and the description in [pd META].
list_objects() {
    for patch in "$stage"/*-help.pd; do
        help=${patch##*/}
        printf '%s\t' "${help%-help.pd}"
        sed -n 's/.* DESCRIPTION //p' "$patch" | sed 's/, f [0-9]*;$//; s/;$//; s/ \\\([,;]\)/\1/g; q'
    done
}

rm -rf "$out"
mkdir -p "$out"
cp -R "$library" "$stage"
bundle_libraries
tar -czf "$stage/qspace-$version-sources.tar.gz" --exclude __pycache__ \
    --transform "s,^,qspace-$version/," Makefile README.md LICENSE setup.cfg .clang-format \
    .clang-tidy .ci make tools core externals abstractions help-patches docs tests

name="qspace[v$version](Linux-$cpu-32)(Sources).dek"
list_objects >"$out/$name.txt"
(cd "$out" && zip -qr - qspace >"$name" && sha256sum <"$name" | cut -d' ' -f1 >"$name.sha256")
rm -rf "$stage"
echo "Made $out/$name"
