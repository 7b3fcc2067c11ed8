#!/bin/sh
# Makes the sample surveys again, beside this script.
set -e
cd "$(dirname "$0")"
simulate() { "${LEADLINE:-leadline}" simulate --overwrite --quiet "$@"; }

simulate -o rocks.xyz --scene rocks --soundings 27000 --rocks 4
simulate -o wreck.las --scene wreck --soundings 20000 --density 8 --fliers 0
simulate -o single_beam.csv --scene single-beam --soundings 2000 --geographic --times --no-tpu
