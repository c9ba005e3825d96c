#!/usr/bin/env bash
# Starts a broker, the reactor and the tank farm, all on loopback. Ctrl-C stops them. It needs mosquitto.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
PATH=$PATH:/usr/sbin:$here/../../target/release:$here/../../target/debug
for program in mosquitto tactus; do
    command -v $program >/dev/null || { echo "this needs $program" >&2; exit 1; }
done
work=$(mktemp -d)
trap 'for signal in CONT TERM; do kill -$signal $(jobs -p) 2>/dev/null || true; done; wait; rm -rf "$work"' EXIT
trap 'exit 0' INT TERM

mosquitto -c "$here/mosquitto.conf" &
broker=$!
sleep 0.5
kill -0 $broker 2>/dev/null || exit 1
for name in reactor farm; do
    tactus run "$here/$name" --state "$work/$name" > >(trap '' INT; sed -u "s/^/$name: /") 2>&1 &
done
echo "try: tactus --state $work/farm io"
echo "and: kill -STOP $broker, to take the broker away; kill -CONT $broker, to bring it back"
wait
