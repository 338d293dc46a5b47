#!/bin/sh
# render-demo.sh <library> <output folder> [<recording>]
# Plays a phrase, or the recording, through each take of the demo with qspace-render.
set -eu
library=$(cd "$1" && pwd) recording=${3:-}
longest_s=60

if [ -n "$recording" ] && [ ! -f "$recording" ]; then
    echo "There is no file named $recording" >&2
    exit 1
fi
mkdir -p "$2"
out=$(cd "$2" && pwd)
render() { sh "$library/qspace-render" --quiet --bits 24 "$@"; }

# The recording may be an earlier take, so it is read before those are removed.
input=$out/.input.wav
if [ -n "$recording" ]; then
    case $recording in /*) ;; *) recording=./$recording ;; esac
    sox -V1 --no-glob "$recording" -e floating-point -b 32 "$input" \
        gain -h trim 0 $longest_s channels 1 rate 48000 norm -9
    echo "Using up to $longest_s s of $recording, in mono and peaking at -9 dB."
else
    sox -V1 --no-glob -n -r 48000 "$out/.silence.wav" trim 0 5
    render demo/phrase~ "$out/.silence.wav" "$input"
fi
rm -f "$out"/*.wav "$out/.silence.wav"
mv "$input" "$out/input.wav"

echo "Rendered through Pd:"
for take in "$library"/demo/take-*~.pd; do
    name=${take##*/take-}
    name=${name%~.pd}
    array=
    [ "$name" != poisson ] || array=${recording:+input}
    render "demo/take-$name~ $array" "$out/input.wav" "$out/$name.wav"
    echo "  $out/$name.wav"
done
echo "To open the library in Pd:"
echo "  pd -path \"$library\" \"$library/qspace-overview.pd\""
