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

# A command by its name in the palette.
run() {
  xdotool key ctrl+k sleep 0.5 type "$1"
  xdotool sleep 0.5 key Return sleep 0.5
}

# The window repaints until its work is done, so a picture that has stopped changing is final.
shot() {
  local before="" now
  while sleep 2; now=$(import -window root -format '%#' info:); [ "$now" != "$before" ]; do
    before=$now
  done
  import -window root -strip "PNG24:$1.png"
}

sleep 3
xdotool mousemove 480 260 click --repeat 3 --delay 300 4 click 1
shot comparison
xdotool key f h
shot heatmap
run "add bc3"
xdotool key m n
shot grid
xdotool key l 1 mousemove 700 880
shot lab-bc1
xdotool key 2 n
shot lab-bc7
run "add astc 6x6"
sleep 5
xdotool key n
shot lab-astc
