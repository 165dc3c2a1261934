#!/usr/bin/env bash
# SPDX-License-Identifier: GPL-3.0-or-later
# Build the plug-in for Debian's openfoam package, which has neither wmake nor headers.
#
# It needs the packages openfoam, libnetcdf-dev, g++, make and bzip2, but not root. The headers
# come from Debian's source package, 45 MB, through this machine's own mirror, and are kept in the
# user's cache. It leaves lib/librealGasTable.so, and env.sh to be sourced before a run.
set -euo pipefail
cd "$(dirname "$0")"

fail() {
    echo "build-debian.sh: $*" >&2
    exit 1
}

for package in openfoam libnetcdf-dev g++ make bzip2; do
    dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q "ok installed" ||
        fail "$package is missing: apt-get install openfoam libnetcdf-dev g++ make bzip2"
done
[ -f ../realgas_lut.h ] || fail "run it in the folder that \`lutgen sdk DIR --openfoam\` writes"

version=$(dpkg-query -W -f='${source:Version}' openfoam)
cache=${XDG_CACHE_HOME:-$HOME/.cache}/realgas-lut
headers=$cache/openfoam-$version

# apt gets lists of its own, with a deb-src entry for the mirror that offers openfoam.
download_source() {
    local work=$1 mirror suite component
    read -r mirror suite component < <(apt-cache madison openfoam |
        sed -En 's#.*\| (\S+) (\S+)/(\S+) \S+ Packages$#\1 \2 \3#p') ||
        fail "apt knows no mirror that offers openfoam: run apt-get update"
    mkdir -p "$work/lists/partial" "$work/parts"
    echo "deb-src $mirror $suite $component" >"$work/sources.list"
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Cache=$work"
        -o "Dir::Etc::SourceParts=$work/parts" -o "Dir::State::Lists=$work/lists")
    (cd "$work" && "${apt[@]}" update && "${apt[@]}" source --download-only "openfoam=$version") \
        >"$work/apt.log" 2>&1 ||
        fail "cannot download the source of openfoam $version: $(cat "$work/apt.log")"
}

# OpenFOAM's headers include each other by name alone, so they all go into one folder.
unpack_headers() {
    local work=$1 folder patterns=()
    for folder in OpenFOAM OSspecific/POSIX finiteVolume meshTools transportModels/compressible \
        thermophysicalModels/basic thermophysicalModels/specie; do
        patterns+=("*/src/$folder/*.[CHh]")
    done
    mkdir "$work/headers"
    tar -xf "$work"/openfoam_*.orig.tar.* -C "$work/headers" --transform 's#.*/##' \
        --wildcards "${patterns[@]}"
}

if [ ! -d "$headers" ]; then
    echo "Downloading the headers of OpenFOAM $version to $headers"
    mkdir -p "$cache"
    work=$(mktemp -d "$cache/download.XXXXXX")
    trap 'rm -rf "$work"' EXIT
    download_source "$work"
    unpack_headers "$work"
    mv -T "$work/headers" "$headers" || [ -d "$headers" ] # Another build may have been quicker.
fi

echo "Compiling"
make --silent --jobs "$(nproc)" --file Make/debian.mk HEADERS="$headers" RELEASE="${version%%.*}"

cat >env.sh <<EOF
# Source this file to run Debian's OpenFOAM with the plug-in.
export WM_PROJECT_DIR=/usr/share/openfoam
export LD_LIBRARY_PATH="$PWD/lib\${LD_LIBRARY_PATH:+:\$LD_LIBRARY_PATH}"
EOF
echo "Built $PWD/lib/librealGasTable.so. Before a run:"
echo "  . \"$PWD/env.sh\""
