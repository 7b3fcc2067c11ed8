#!/bin/sh
# Has a release write the files that later versions must still open: sh make.sh LEADLINE FOLDER
# A build's state records where a set was written, so give a FOLDER whose path can be published.
# The surveys are flat, so that no correction of a method changes what is made of them.
set -e
program=$(realpath "$1")
commands=$(realpath "$(dirname "$0")/commands.txt")
mkdir "$2"
cd "$2"
leadline() { "$program" "$@"; }

# The survey of a square of 16 m, from its west edge and its depth.
survey() {
    awk -v west="$1" -v depth="$2" 'BEGIN {
        print "x,y,depth,tvu"
        for (x = 1; x < 16; x += 2) for (y = 1; y < 16; y += 2) print west + x "," 4750000 + y "," depth ",0.25"
    }'
}
survey 400000 12.5 > west.csv
survey 402000 20.25 > east.csv

cat > project.toml <<END
format = 1

[producer]
producer-code = "XX00"
agency = "Sample Hydrographic Office"
email = "charts@example.org"

[[product]]
resolution = 2
cell-size = 16
navigation-purpose = "port"

[defaults]
crs = "EPSG:32619"
datum = "MLLW"

[[survey]]
survey-id = "WEST"
inputs = "west.csv"
end-date = 2025-06-02

[[survey]]
survey-id = "EAST"
inputs = "east.csv"
end-date = 2025-07-03
END

for output in 102XX00WEST.H5 west.bag west.tif; do
    leadline grid -q west.csv -o $output --crs 32619 --datum MLLW --resolution 2 --survey-id WEST --issue-date 20250801
done
leadline simulate -q -o simulated.xyz --truth truth.json --soundings 400 --density 0.25 --rocks 1 --fliers 0
leadline build -q project.toml -o portfolio --issue-date 20250801

# The certificate holds from 2020 to 2120, and only `openssl ca` can date one back. Its key is not kept.
scratch=$(mktemp -d)
touch "$scratch/index"
printf '%s\n' '[ca]' default_ca=ca "database=$scratch/index" "new_certs_dir=$scratch" rand_serial=yes policy=policy \
    x509_extensions=extensions '[policy]' commonName=supplied '[extensions]' basicConstraints=CA:TRUE > "$scratch/ca.cnf"
openssl req -new -newkey ec -pkeyopt ec_paramgen_curve:P-384 -nodes -subj /CN=root -keyout key.pem -out "$scratch/request"
openssl ca -batch -notext -selfsign -config "$scratch/ca.cnf" -md sha384 -keyfile key.pem -in "$scratch/request" \
    -startdate 20200101000000Z -enddate 21200101000000Z -out cert.pem
leadline package -q portfolio -o set --key key.pem --cert cert.pem --issue-date 20250801

# Later releases also read a person's decisions and a vessel's figures.
if leadline grid -h | grep -q -e --decisions; then
    { cat west.csv; echo 400005.2,4750005.2,9,0.25; echo 400011.2,4750011.2,8,0.25; } > shoals.csv
    printf '%s\n' '# CRS: EPSG:32619' x,y,radius,depth,decision 400005.2,4750005.2,0.1,10,keep \
        400011.2,4750011.2,0.1,10,reject > decisions.csv
    leadline grid -q shoals.csv -o decided.tif --crs 32619 --datum MLLW --resolution 2 --method mean --keep-shoals \
        --decisions decisions.csv
    cat > vessel.toml <<END
roll-sigma = 0.03
pitch-sigma = 0.03
alignment-sigma = 0.075
heading-sigma = 0.075
heading-alignment-sigma = 0.15
sound-speed-sigma = 3
surface-sound-speed-sigma = 0.75
position-sigma = 1.5
latency-sigma = 0.015
speed = 6
heave-sigma = 0.075
draft-sigma = 0.075
water-level-sigma = 0.075
gnss-height-sigma = 0.15
separation-sigma = 0.075
transmit-beam-width = 3
receive-beam-width = 3
range-sigma = 0.045
range-sigma-percent = 0.45
END
fi

# Each command's flags, and a summary from each line of commands.txt.
for command in $(leadline -h | sed -n '/^Commands:/,/^$/s/^  \([a-z]*\) .*/\1/p' | grep -vx help); do
    echo $command $(leadline $command -h | grep -E '^ {2,6}-' | grep -oE '^ +(-[a-z], )?--[a-z0-9-]+' | tr -d ,)
done > flags.txt

cp -r . "$scratch"
(cd "$scratch" && while read -r line; do leadline $line --json 2>/dev/null | tr -d '\n' | tr -s ' '; echo; done) \
    < "$commands" > summaries.jsonl
rm -r "$scratch" key.pem
find . -name '*.lock' -delete -o -name lock -delete
