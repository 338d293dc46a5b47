#!/bin/sh
# lapack.sh <LAPACK's source> <output folder> <triplet> <function>...
# Compiles these LAPACKE functions and whatever they call, a thirtieth of LAPACK, into liblapack.a.
# Objects that the folder already holds are kept.
set -eu
source=$(cd "$1" && pwd) out=$2 tools=$3
shift 3
mkdir -p "$out"
"$tools-gcc" -O2 -c -o "$out/xerbla.o" "${0%/*}/lapack_runtime.c"
cd "$out"
cp "$source/LAPACKE/include/lapacke_mangling_with_flags.h.in" lapacke_mangling.h

# LAPACK has a file for each routine. Without -frecursive, threads would share its local arrays.
compile() {
    [ ! -e "$1.o" ] || return 0
    for file in "$source"/LAPACKE/src/"$1".c "$source"/LAPACKE/utils/"$1".c \
        "$source"/SRC/"$1".[fF] "$source"/SRC/"$1".[fF]90 "$source"/BLAS/SRC/"$1".f \
        "$source"/BLAS/SRC/"$1".f90 "$source"/INSTALL/"$1".f; do
        [ -e "$file" ] || continue
        case $file in
        *.c) "$tools-gcc" -O2 -I. -I"$source/LAPACKE/include" -c "$file" ;;
        *) "$tools-gfortran" -O2 -frecursive -c "$file" ;;
        esac
        grew=1
        return
    done
}

for name in la_constants la_xisnan lapacke_nancheck; do
    compile $name
done
grew=1
while [ -n "$grew" ]; do
    grew=
    for name in $({ printf '%s\n' "$@" && "$tools-nm" -uj ./*.o; } |
        tr '[:upper:]' '[:lower:]' | sed 's/_$//' | sort -u); do
        compile "$name"
    done
done
rm -f liblapack.a
"$tools-ar" qcs liblapack.a ./*.o
