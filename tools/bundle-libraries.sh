#!/bin/sh
# bundle-libraries.sh <folder> <binaries' suffix> [<source tree linked into them>...]
# Makes a copy of the library whole: adds the shared libraries that it loads, the default head for
# binaural sound, and their licences. From the environment:
#   LINKER   the compiler, with the flags that let it find those libraries
#   TOOLS    the prefix of objdump and strip
#   SYSROOT  where tools/cross/root.sh unpacked the libraries, or empty if they are installed
set -eu
folder=$1 suffix=$2
shift 2
licences=$folder/licences

# Windows looks for a binary's libraries beside it.
case $suffix in
*dll) libraries=$folder ;;
*) libraries=$folder/libs ;;
esac

# Every system has the C and C++ runtimes, and a second copy would clash with Pd's.
needed_by() {
    "${TOOLS}objdump" -p "$1" | awk '$1 == "NEEDED" || $1 $2 == "DLLName:" { print $NF }' |
        grep -Ev '^(ld-.*|lib(c|m|mvec|dl|rt|pthread|gcc_s|stdc\+\+))\.so' |
        grep -Eiv '^(kernel32|user32|advapi32|shell32|msvcrt|api-ms-.*|pd|pd64)\.dll$' || true
}

# Prints the Debian package that holds a file, its source package, and that one's version.
origin_of() {
    real=$(readlink -f "$1")
    if [ -n "$SYSROOT" ]; then
        list=$(grep -lxF "${real#"$(readlink -f "$SYSROOT")"}" "$SYSROOT"/lists/*.list)
        awk -v package="$(basename "$list" .list)" '$1 == package' "$SYSROOT/packages"
    else
        # shellcheck disable=SC2016 # dpkg expands them
        { dpkg -S "$real" || dpkg -S "${real#/usr}"; } 2>/dev/null | sed 's/: .*//;q' |
            xargs -r dpkg-query -W -f '${Package} ${source:Package} ${source:Version}\n'
    fi
}

# credit <what> <source package> <version> <file with its terms>
credit() {
    cp "$4" "$licences/$2.copyright"
    printf '%-26s %-14s %s\n' "$1" "$2" "$3" >>"$licences/README.txt"
    for text in /usr/share/common-licenses/*; do
        if grep -Eq "common-licenses/${text##*/}([^-.0-9]|\.[^0-9]|\.?$)" "$4"; then
            cp -L "$text" "$licences"
        fi
    done
}

bundle() {
    file=$($LINKER -print-file-name="$1")
    if [ "$file" = "$1" ]; then
        echo "$1 was not found. Give its folder as LDFLAGS=-L<folder>." >&2
        exit 1
    fi
    cp -L "$file" "$libraries/$1"
    if [ "$libraries" = "$folder" ]; then
        "${TOOLS}strip" --strip-unneeded "$libraries/$1"
    else
        patchelf --set-rpath "\$ORIGIN" "$libraries/$1"
    fi
    if origin_of "$file" | grep . >"$folder/origin"; then
        read -r package source version <"$folder/origin"
        credit "$1" "$source" "$version" "$SYSROOT/usr/share/doc/$package/copyright"
    else
        echo "$file is not Debian's. Add its licence before you publish the package." >&2
    fi
    rm "$folder/origin"
}

bundle_for() {
    for name in $(needed_by "$1"); do
        [ ! -e "$libraries/$name" ] || continue
        bundle "$name"
        bundle_for "$libraries/$name"
    done
}

mkdir -p "$libraries" "$licences"
cat >"$licences/README.txt" <<'END'
qspace is free software under the GNU General Public License, version 3 or later: see ../LICENSE.
Its source is in ../sources.

../default.sofa holds the measurements of a KEMAR dummy head by Bill Gardner and Keith Martin,
copyright 1994 by the MIT Media Laboratory. They are free to use if the authors are cited. The file
is libmysofa's.

The libraries below come from Debian. Their terms are in this folder, in <source package>.copyright,
beside the full texts of the licences that those name. The complete source of each is offered at no
charge by Debian's snapshot archive, under the name and version below; `debsnap <source package>
<version>`, from Debian's devscripts, fetches it.

Library                    Source package Version
END
cp -L /usr/share/libmysofa/default.sofa "$folder/default.sofa"
for binary in "$folder"/*."$suffix"; do
    "${TOOLS}strip" --strip-unneeded "$binary"
    [ "$libraries" = "$folder" ] || patchelf --set-rpath "\$ORIGIN/libs" "$binary"
    bundle_for "$binary"
done
for tree in "$@"; do
    terms=$tree/LICENSE
    [ -e "$terms" ] || terms=$tree/COPYING
    credit "linked into the objects" "${tree##*/}" "$(cat "$tree.version")" "$terms"
done
