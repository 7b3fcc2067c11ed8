#!/bin/sh
# Scores GMT's and GDAL's gridders beside ours: on a simulated single-beam survey against its truth, or on a survey of
# your own against held-out soundings.
# Usage: gridders.sh [SURVEY CELL_SIZE [FLAG of compare]...]
set -e
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
leadline() { "${LEADLINE:-leadline}" "$@"; }

if [ $# -eq 0 ]; then
    leadline simulate -o "$work/survey.xyz" --scene single-beam --truth "$work/truth.json" --quiet
    set -- "$work/survey.xyz" 5 --truth "$work/truth.json"
fi
survey=$(realpath "$1")
cell=$2
shift 2
cd "$work"

leadline compare "$survey" --resolution "$cell" --write-kept kept.xyz --quiet "$@"
grep -v '^#' kept.xyz >bare.xyz
{ echo x,y,z; tr ' ' , <bare.xyz; } >bare.csv

# Cell edges on whole multiples of the cell size, as ours are. GMT's region runs through the outermost nodes.
IFS=/ read -r west east south north <<END
$(gmt info bare.xyz -I"$cell" | sed s/-R//)
END
nodes=$(awk "BEGIN { h = $cell / 2; printf \"-R%f/%f/%f/%f\", $west + h, $east - h, $south + h, $north - h }")
gmt blockmean bare.xyz "$nodes" -I"$cell" >means.xyz
gmt surface means.xyz "$nodes" -I"$cell" -T0.35 -Ggmt-surface.nc
gmt triangulate means.xyz "$nodes" -I"$cell" -Ggmt-triangulate.nc >/dev/null

cat >bare.vrt <<END
<OGRVRTDataSource><OGRVRTLayer name="bare"><SrcDataSource>bare.csv</SrcDataSource>
<GeometryField encoding="PointFromColumns" x="x" y="y" z="z"/></OGRVRTLayer></OGRVRTDataSource>
END
gdal() {
    gdal_grid -q -ot Float32 -txe "$west" "$east" -tye "$north" "$south" -tr "$cell" "$cell" \
        -a "$1:nodata=-9999" bare.vrt "$2"
}
gdal linear:radius=0 gdal-linear.tif
gdal "invdistnn:power=2:radius=$(awk "BEGIN { print 10 * $cell }"):max_points=12" gdal-invdistnn.tif

leadline compare "$survey" --resolution "$cell" --methods mean,natural,polynomial,spline,kriging --surface-z depth \
    --surface gmt-surface.nc --surface gmt-triangulate.nc --surface gdal-linear.tif --surface gdal-invdistnn.tif \
    --accept surface_may_know_truth "$@"
