#!/bin/sh
# render-demo.sh <library> <output folder> [<recording>]
# Renders the library's demo patch through a headless Pd, one WAV per object.
set -eu
library=$(cd "$1" && pwd) recording=${3:-}
longest_s=60

if [ -n "$recording" ] && [ ! -f "$recording" ]; then
    echo "There is no file named $recording" >&2
    exit 1
fi
mkdir -p "$2"
out=$(cd "$2" && pwd)

# Pd reads its -send argument as a message, in which these characters need a backslash.
folder=$(printf '%s' "$out" | sed 's/[\\ ,;$]/\\&/g')
load=
if [ -n "$recording" ]; then
    case $recording in /*) ;; *) recording=./$recording ;; esac
    sox -V1 "$recording" -e floating-point -b 32 -t wav "$out/.input" \
        gain -h trim 0 $longest_s channels 1 rate 48000 norm -9
    echo "Using up to $longest_s s of $recording, in mono and peaking at -9 dB."
    load="demo-input symbol $folder/input.wav;"
fi
rm -f "$out"/*.wav
[ -z "$recording" ] || mv "$out/.input" "$out/input.wav"

${PD:-pd} -noprefs -batch -nosound -nomidi -nrt -stderr -r 48000 -open "$library/demo/demo.pd" \
    -send "$load demo-render symbol $folder" >"$out/pd.log" 2>&1 || status=$?
if [ -n "${status:-}" ] || grep -Eq "^error|couldn't create" "$out/pd.log"; then
    cat "$out/pd.log" >&2
    exit 1
fi

echo "Rendered through Pd:"
for file in "$out"/*.wav; do echo "  $file"; done
echo "To open the library in Pd:"
echo "  pd -path \"$library\" \"$library/qspace-overview.pd\""
