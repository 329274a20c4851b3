#!/usr/bin/env bash
# Retakes the screenshots from the built-in samples. Needs Xvfb, xdotool and ImageMagick.
# Usage: screenshots/make.sh [path to texlens]
set -euo pipefail
cd "$(dirname "$0")"
if [ -z "${TEXLENS_IN_XVFB:-}" ]; then
  TEXLENS_IN_XVFB=1 exec xvfb-run -a -s "-screen 0 1440x900x24" bash ./make.sh "$@"
fi
TEXLENS_CONFIG_DIR=$(mktemp -d)
export TEXLENS_CONFIG_DIR
if [ $# -gt 0 ]; then "$1" & else cargo run --release & fi
app=$!
trap 'kill $app; rm -r "$TEXLENS_CONFIG_DIR"' EXIT
window=$(xdotool search --sync --onlyvisible --name texlens | head -n 1)
xdotool windowmove "$window" 0 0 windowfocus "$window"

# The window repaints until its work is done, so a picture that has stopped changing is final.
settle() {
  local before="" now same=0
  while ((same < 3)); do
    sleep 1
    now=$(import -window root -format '%#' info:)
    if [ "$now" = "$before" ]; then same=$((same + 1)); else same=0; fi
    before=$now
  done
}

keys() {
  xdotool key --delay 400 "$@"
  settle
}

# A command by its name in the palette.
run() {
  xdotool key ctrl+k sleep 1.5 type "$1"
  xdotool sleep 1 key Return
  settle
}

shot() {
  import -window root -strip "PNG24:$1.png"
}

settle
xdotool mousemove 480 260 click --repeat 3 --delay 400 4 click 1 mousemove 700 890
settle
shot comparison
keys f h
shot heatmap
run "add astc 6x6"
keys m n
shot grid
keys 1 n shift+p n n n shift+z p
shot strip
run "remove all pins"
keys p m l 1 n
shot lab-bc1
keys 2 n
shot lab-bc7
keys 3 n
shot lab-astc
keys l f v
shot advisor
keys j
xdotool mousemove 644 52 click 1 mousemove 700 890
settle
shot table
keys j Next 3 i plus
xdotool mousemove 560 52 click 1 mousemove 700 890
settle
shot lit
run "open the sample model"
keys shift+o
xdotool mousemove 680 426 click 1 sleep 1 type "500 KiB"
xdotool sleep 1 mousemove 914 569 click 1 mousemove 700 890
settle
# The notice goes by itself.
sleep 7
shot model
run "open the sample game"
# The finding about duplicates names a temporary folder, so it is folded.
xdotool mousemove 1200 528 click 1 mousemove 700 890
settle
shot cost
