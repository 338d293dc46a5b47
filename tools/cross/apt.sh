#!/bin/sh
# apt.sh <folder> <release> <architecture> <arguments of apt-get>
# Runs apt-get for any Debian release and CPU, as if nothing were installed. It uses this machine's
# mirrors, keys and proxies, but keeps its state in the folder, so it needs no root and changes
# nothing on the machine. Packages are downloaded into <folder>/archives.
set -eu
mkdir -p "$1/lists/partial" "$1/archives/partial"
folder=$(cd "$1" && pwd) release=$2 architecture=$3
shift 3

private_apt() {
    apt-get -qq -o Dir::State="$folder" -o Dir::State::status=/dev/null -o Dir::Cache="$folder" \
        -o Dir::Etc::sourcelist="$folder/sources.list" -o Dir::Etc::sourceparts=/dev/null \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" \
        -o APT::Install-Recommends=false -o APT::Sandbox::User="$(id -un)" \
        -o Acquire::Languages=none "$@"
}

# shellcheck disable=SC2016 # apt expands it
machine_mirror() {
    apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Component: main' | sed q
}

if [ ! -e "$folder/updated" ]; then
    mirror=${MIRROR:-$(machine_mirror)}
    if [ -z "$mirror" ]; then
        echo "apt knows no mirror of Debian. Run apt-get update, or give MIRROR=<address>." >&2
        exit 1
    fi
    for type in deb deb-src; do
        echo "$type [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $release main"
    done >"$folder/sources.list"
    private_apt update --error-on=any
    touch "$folder/updated"
fi
private_apt "$@"
