#!/usr/bin/env bash
# Plays the valve rack at the far end of the sample's serial port, and prints each coil that changes.
# Ctrl-C pulls the line out; run it again to put it back. It needs socat, libmodbus-dev and a C compiler.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
command -v socat >/dev/null || { echo "this needs socat" >&2; exit 1; }
work=$(mktemp -d)
trap 'kill $(jobs -p) 2>/dev/null; rm -rf "$work" "$here/tty"' EXIT

cc "$here/modbus_rack.c" -lmodbus -o "$work/rack"
socat "pty,raw,echo=0,link=$here/tty" "pty,raw,echo=0,link=$work/far" &
until [ -e "$work/far" ]; do
    kill -0 $!
    sleep 0.05
done
echo "the rack is on $here/tty"
"$work/rack" rtu "$work/far" &
wait $!
