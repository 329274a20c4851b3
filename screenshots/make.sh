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

# A picture is final once it has stopped changing, and the program has stopped working.
settle() {
  local before="" now same=0
  while ((same < 3)); do
    sleep 1
    now="$(import -window root -format '%#' info:) $(ps -o times= -p $app)"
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

# The pointer then goes to the status bar, where nothing lights up.
click() {
  xdotool mousemove "$1" "$2" sleep 1 click 1 sleep 1 mousemove 700 890
  settle
}

shot() {
  import -window root -strip "PNG24:$1.png"
}

settle
xdotool mousemove 280 260 sleep 1 click --repeat 3 --delay 400 4
click 280 260
shot comparison
keys f h
shot heatmap
run "add astc 6x6"
keys m n
shot grid
keys 1 n shift+p n n n shift+z p
shot strip
run "remove all pins"
keys p shift+z s i
click 35 52
shot stage
keys i l 1 n
shot lab-bc1
click 200 52
keys Next Next Next
shot lab-search
click 70 52
keys 2 n
shot lab-bc7
keys l f v
shot advisor
run "open the sample game"
shot cost
click 779 52
shot table
# The recipe's path has a blinking cursor, which would never settle.
xdotool mousemove 1370 52 sleep 1 click 1 sleep 2
keys Return
keys Return
click 52 87
sleep 7
shot cost-after
keys j
run "open the sample model"
keys shift+o
keys Return
# The notice goes by itself.
sleep 7
shot model
