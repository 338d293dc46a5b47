#!/bin/sh
# Installs the missing Debian packages that the given make goals need.
set -eu

packages="gcc libc6-dev make puredata puredata-dev pd-lib-builder liblapacke-dev libgsl-dev"
packages="$packages libmysofa-dev"
python="python3-numpy python3-scipy python3-pytest python3-netcdf4 pd-freeverb"
peers="g++ libzita-convolver-dev rev-plugins ladspa-sdk dragonfly-reverb-lv2 lilv-utils csound"
mingw="gcc-mingw-w64-x86-64-posix gfortran-mingw-w64-x86-64-posix libz-mingw-w64-dev"
for goal in "$@"; do
    case $goal in
    demo) packages="$packages sox" ;;
    test*) packages="$packages $python libcmocka-dev praat sox patchelf zip assimp-utils" ;;
    bench) packages="$packages $python $peers libopenblas0-pthread" ;;
    soak) packages="$packages $python" ;;
    lint) packages="$packages libcmocka-dev clang clang-format clang-tidy flake8 mypy python3-numpy" ;;
    fuzz) packages="$packages clang libclang-rt-dev" ;;
    dist | package) packages="$packages patchelf zip" ;;
    SYSTEM=windows) packages="$packages $mingw wine wine64" ;;
    SYSTEM=amd64) packages="$packages qemu-user" ;;
    SYSTEM=arm64) packages="$packages qemu-user gcc-aarch64-linux-gnu" ;;
    SYSTEM=armhf) packages="$packages qemu-user gcc-arm-linux-gnueabihf" ;;
    esac
done

if ! command -v dpkg-query >/dev/null; then
    echo "make setup needs Debian's apt. Install the equivalents of these yourself:" >&2
    echo "  $packages libembree-dev" >&2
    exit 1
fi

# Embree exists for 64-bit CPUs only; elsewhere rays are traced on a plain tree.
case $(dpkg --print-architecture) in
amd64 | arm64) packages="$packages libembree-dev" ;;
esac

missing=
for package in $packages; do
    dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null | grep -q 'ok installed' ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
$as_root apt-get -qq update || echo "Some package lists could not be updated; trying the old ones."
# shellcheck disable=SC2086 # one word per package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends \
    -o DPkg::Lock::Timeout=300 $missing
