"""Writes one known seabed through GDAL and laspy, in random mixes of all that a file can state.

    mixes_judge.py SEED COUNT

It prints a list with an object for each file: its `mix`, the `arguments` that read it, whether it is `ordinary` and so
must not be refused, and `probes` of easting, northing and depth in EPSG:32619, with null where there is no depth.
"""

import json
import random
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import laspy
import numpy as np
import pyproj
from numpy.typing import NDArray
from scipy.io import netcdf_file

try:
    from osgeo import gdal, osr
except ImportError:
    sys.exit(77)

gdal.UseExceptions()

Array = NDArray[np.float64]

ROWS = 19
COLUMNS = 21
HOLE = (1, 2)
US_FOOT = 1200 / 3937

# No two rows or columns are alike, so a grid that is turned or shifted shows.
DEPTHS: Array = np.fromfunction(lambda row, column: 8 + 0.9 * row + 0.2 * column, (ROWS, COLUMNS))


@dataclass(frozen=True)
class Place:
    epsg: int
    west: float
    north: float
    step: float
    in_feet: bool = False


PLACES = [
    Place(32619, 400_000, 4_750_000, 20),
    Place(26919, 400_000, 4_750_000, 20),
    Place(4326, -70.2, 42.9, 0.0004),
    Place(3857, -7_815_000, 5_297_000, 30),
    Place(2249, 900_000, 3_100_000, 70, in_feet=True),
]

# EPSG's CRSs on mean sea level, by direction and unit.
VERTICAL_CRS = {("elevation", "m"): 5714, ("depth", "m"): 5715, ("elevation", "ft"): 8050, ("depth", "ft"): 8051}
VERTICAL_CRS |= {("elevation", "us-ft"): 8052, ("depth", "us-ft"): 8053}
METRES = {"m": 1.0, "ft": 0.3048, "us-ft": US_FOOT, "cm": 0.01, "fathom": 1.8288}
SPELLINGS = {
    "m": ["m", "metre", "Meters"],
    "ft": ["ft", "feet", "foot"],
    "us-ft": ["US survey foot", "ftUS", "Foot_US"],
    "cm": ["cm"],
    "fathom": ["fathoms"],
}


@dataclass
class Mix:
    """What a file holds, and how a reader can know."""

    chance: random.Random
    name: str
    place: Place
    sign: str
    unit: str
    flags: list[str] = field(default_factory=list)
    choices: dict[str, Any] = field(default_factory=dict)
    ordinary: bool = True

    def choose(self, subject: str, options: list[Any]) -> Any:
        self.choices[subject] = self.chance.choice(options)
        return self.choices[subject]

    def values(self) -> Array:
        return DEPTHS / METRES[self.unit] * (1 if self.sign == "depth" else -1)

    def crs(self, compound: bool) -> str:
        return f"EPSG:{self.place.epsg}" + (f"+{VERTICAL_CRS[self.sign, self.unit]}" if compound else "")

    def centres(self) -> tuple[Array, Array]:
        columns, rows = np.meshgrid(np.arange(COLUMNS, dtype=float), np.arange(ROWS, dtype=float))
        return self.place.west + (columns + 0.5) * self.place.step, self.place.north - (rows + 0.5) * self.place.step

    def leave_to_flags(self, unit: bool, sign: bool) -> None:
        if unit and (self.unit != "m" or self.place.in_feet):
            self.flags += ["--units", self.unit]
        if sign:
            self.flags += ["--z", self.sign]


def spatial_reference(text: str) -> Any:
    reference = osr.SpatialReference()
    reference.SetFromUserInput(text)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def write_prj(mix: Mix, name: str) -> None:
    Path(name).with_suffix(".prj").write_text(spatial_reference(mix.crs(False)).ExportToWkt(["FORMAT=WKT1_ESRI"]))


def pack(mix: Mix, band: Any, kind: str) -> None:
    """Writes the values in a band, with a scale, an offset and a no-data value that suit its type."""
    values = mix.values()
    scale = 1.0
    offset = 0.0
    if not kind.startswith("Float") or mix.choose("scaled", [False, False, True]):
        scale = mix.choose("steps", [0.001, 0.002]) / METRES[mix.unit]
        offset = float(np.floor(values.min())) - 1 if kind == "UInt16" or mix.chance.random() < 0.5 else 0.0
        band.SetScale(scale)
        band.SetOffset(offset)

    marks = {"Int16": [-32768, 32767], "UInt16": [65535], "Int32": [-2147483648, -999999]}
    no_data = mix.choose("no_data", marks.get(kind, [float("nan"), -3.4028234663852886e38, -999999, 1e6]))
    stored = (values - offset) / scale
    stored = stored if kind.startswith("Float") else stored.round()
    stored[HOLE] = no_data
    band.SetNoDataValue(no_data)
    band.WriteArray(stored)


def in_memory(mix: Mix, may_be_compound: bool, may_be_named: bool) -> Any:
    kind = mix.choose("type", ["Float32", "Float32", "Float64", "Int16", "UInt16", "Int32"])
    grid = gdal.GetDriverByName("MEM").Create("", COLUMNS, ROWS, 1, gdal.GetDataTypeByName(kind))
    grid.SetGeoTransform([mix.place.west, mix.place.step, 0, mix.place.north, 0, -mix.place.step])
    band = grid.GetRasterBand(1)
    pack(mix, band, kind)

    compound = may_be_compound and (mix.sign, mix.unit) in VERTICAL_CRS and mix.choose("compound", [True, False])
    grid.SetSpatialRef(spatial_reference(mix.crs(compound)))
    if compound:
        return grid

    unit_by = mix.choose("unit_by", ["band", "band", "band", "flag", "flag", "unknown"])
    if unit_by == "band":
        band.SetUnitType(mix.choose("spelling", SPELLINGS[mix.unit]))
    elif unit_by == "unknown":
        band.SetUnitType("ells")
        mix.ordinary = False
    sign_by = mix.choose("sign_by", ["flag"] * 5 + ["name"] * (5 if may_be_named else 0) + ["nothing"])
    if sign_by == "name":
        band.SetDescription(mix.sign.title())
    mix.ordinary &= sign_by != "nothing"
    mix.leave_to_flags(unit=unit_by == "flag", sign=sign_by == "flag")
    return grid


def save(grid: Any, driver: str, name: str, options: list[str]) -> None:
    """Copies a grid to a file. GDAL leaves out some statements in some layouts, and those go in an .aux.xml."""
    gdal.GetDriverByName(driver).CreateCopy(name, grid, options=options).Close()
    meant = grid.GetRasterBand(1)
    with gdal.Open(name) as copy:
        band = copy.GetRasterBand(1)
        for subject in ("Description", "UnitType", "Scale", "Offset"):
            value = getattr(meant, f"Get{subject}")()
            if value and getattr(band, f"Get{subject}")() != value:
                getattr(band, f"Set{subject}")(value)


def geotiff(mix: Mix) -> str:
    name = f"{mix.name}.tif"
    grid = in_memory(mix, may_be_compound=True, may_be_named=True)
    compression = mix.choose("compression", ["NONE", "LZW", "LZW", "DEFLATE", "ZSTD", "PACKBITS", "LERC", "LERC_ZSTD"])
    options = [f"COMPRESS={compression}", f"BIGTIFF={mix.choose('big', ['YES', 'NO'])}"]
    if compression in ("LZW", "DEFLATE", "ZSTD"):
        predictors = [1, 2, 3] if mix.choices["type"].startswith("Float") else [1, 2]
        options.append(f"PREDICTOR={mix.choose('predictor', predictors)}")
    if not compression.startswith("LERC"):
        options.append(f"ENDIANNESS={mix.choose('bytes', ['LITTLE', 'LITTLE', 'BIG'])}")
    options += mix.choose("blocks", [[], ["BLOCKYSIZE=4"], ["TILED=YES", "BLOCKXSIZE=16", "BLOCKYSIZE=16"]])

    # The leaner profiles move what the file cannot hold to an .aux.xml or a world file.
    options += mix.choose(
        "sidecar", [[], [], ["PROFILE=GeoTIFF"], ["PROFILE=BASELINE"], ["PROFILE=BASELINE", "TFW=YES"]]
    )
    if mix.choose("point", [False, True]):
        grid.SetMetadataItem("AREA_OR_POINT", "Point")
    save(grid, "GTiff", name, options)
    return f"regrid {name}"


def netcdf(mix: Mix) -> str:
    name = f"{mix.name}.nc"
    grid = in_memory(mix, may_be_compound=False, may_be_named=False)
    layouts = [["FORMAT=NC4"], ["FORMAT=NC4", "COMPRESS=DEFLATE"]]
    if mix.choices["type"] != "UInt16":
        layouts += [["FORMAT=NC"], ["FORMAT=NC2"], ["FORMAT=NC4C"]]
    options = [*mix.choose("layout", layouts), f"WRITE_BOTTOMUP={mix.choose('from_south', ['YES', 'NO'])}"]
    if mix.place.epsg == 4326 and mix.choose("to_360", [True, False]):
        grid.SetGeoTransform([mix.place.west + 360, mix.place.step, 0, mix.place.north, 0, -mix.place.step])
    band = grid.GetRasterBand(1)
    if band.GetUnitType():
        band.SetMetadataItem("units", band.GetUnitType())
    save(grid, "netCDF", name, options)
    return f"regrid {name}"


def other_netcdf(mix: Mix) -> str:
    """Layouts that GDAL does not write: GMT 3's, and CF with its dimensions in any order and direction."""
    name = f"{mix.name}.grd"
    xs, ys = mix.centres()
    values = mix.values()
    values[HOLE] = mix.choose("no_data", [float("nan"), -99999.0])

    with netcdf_file(name, "w", version=mix.choose("version", [1, 2])) as file:

        def add(variable: str, dimensions: list[str], content: Any) -> Any:
            for dimension, length in zip(dimensions, np.shape(content), strict=True):
                if dimension not in file.dimensions:
                    file.createDimension(dimension, length)
            added = file.createVariable(variable, "d", dimensions)
            added[:] = content
            return added

        if mix.choose("layout", ["gmt", "cf", "cf"]) == "gmt":
            is_pixel = mix.choose("pixel", [0, 1])
            margins = np.array([-0.5, 0.5]) * mix.place.step * is_pixel
            add("x_range", ["side"], np.array([xs.min(), xs.max()]) + margins)
            add("y_range", ["side"], np.array([ys.min(), ys.max()]) + margins)
            add("spacing", ["side"], [mix.place.step] * 2)
            add("dimension", ["side"], [COLUMNS, ROWS])
            z = add("z", ["xysize"], values.ravel())
            z.node_offset = is_pixel
        else:
            across, down = mix.choose("directions", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
            x_name, y_name = ("lon", "lat") if mix.place.epsg == 4326 else ("x", "y")
            add(x_name, [x_name], xs[0, ::across])
            add(y_name, [y_name], ys[::down, 0])
            stored = values[::down, ::across]
            orders = {
                "yx": ([y_name, x_name], stored),
                "xy": ([x_name, y_name], stored.T),
                "tyx": (["time", y_name, x_name], stored[None]),
            }
            z = add("z", *orders[mix.choose("order", list(orders))])
        z.missing_value = values[HOLE]
        z.units = mix.choose("spelling", SPELLINGS[mix.unit])
        z.positive = "down" if mix.sign == "depth" else "up"
    mix.flags += ["--crs", mix.crs(False)]
    return f"regrid {name}"


def esri_ascii(mix: Mix) -> str:
    """GDAL's wheel has no writer of these."""
    name = f"{mix.name}.asc"
    anchor = mix.choose("anchor", ["corner", "center"])
    inward = mix.place.step / 2 if anchor == "center" else 0
    header = {
        "ncols": COLUMNS,
        "nrows": ROWS,
        f"xll{anchor}": mix.place.west + inward,
        f"yll{anchor}": mix.place.north - ROWS * mix.place.step + inward,
        "cellsize": mix.place.step,
        "NODATA_value": mix.choose("no_data", [-9999, -32767, -3.4028234663852886e38]),
    }
    values = mix.values()
    values[HOLE] = header["NODATA_value"]
    lines = [f"{key} {value}" for key, value in header.items()]
    lines += [" ".join(map(str, line)) for line in values.reshape(-1, mix.choose("line", [COLUMNS, 7, 1]))]
    Path(name).write_text(mix.choose("end", ["\n", "\r\n"]).join(lines))

    if mix.choose("prj", [True, False]):
        write_prj(mix, name)
    else:
        mix.flags += ["--crs", mix.crs(False)]
    mix.leave_to_flags(unit=True, sign=True)
    return f"regrid {name}"


def las(mix: Mix) -> str:
    name = f"{mix.name}.{mix.choose('ending', ['las', 'laz'])}"
    version, point_format = mix.choose(
        "version", [("1.2", 1), ("1.3", 3), ("1.4", 1), ("1.4", 6), ("1.5", 6), ("1.5", 7)]
    )
    header = laspy.LasHeader(version=version, point_format=point_format)
    header.offsets = np.array([mix.place.west, mix.place.north, mix.choose("z_offset", [0, -100])])
    header.scales = np.array([mix.place.step / 1000, mix.place.step / 1000, mix.choose("z_step", [0.001, 0.0001])])

    # Only WKT holds a vertical CRS as laspy writes it.
    may_be_compound = point_format >= 6 and (mix.sign, mix.unit) in VERTICAL_CRS
    crs_by = mix.choose("crs_by", ["header", "prj", "flag"] + ["compound"] * (3 if may_be_compound else 0))
    if crs_by in ("header", "compound"):
        header.add_crs(pyproj.CRS(mix.crs(crs_by == "compound")))
    elif crs_by == "prj":
        write_prj(mix, name)
    else:
        mix.flags += ["--crs", mix.crs(False)]
    if crs_by != "compound":
        mix.leave_to_flags(unit=True, sign=mix.sign == "depth")

    # The hole holds a point that is no seabed.
    is_hole = np.zeros(DEPTHS.shape, dtype=bool)
    is_hole[HOLE] = True
    seabed, other = mix.choose("classes", [(40, 41), (40, 45), (0, 7)] if point_format >= 6 else [(0, 7), (1, 18)])
    points = laspy.LasData(header)
    points.x, points.y = (axis.ravel() for axis in mix.centres())
    points.z = mix.values().ravel()
    points.classification = np.where(is_hole, other, seabed).ravel()
    points.write(name)
    return f"grid {name}"


def probes(mix: Mix) -> list[list[float | None]]:
    xs, ys = pyproj.Transformer.from_crs(mix.place.epsg, 32619, always_xy=True).transform(*mix.centres())
    cells = [(0, 0), (0, COLUMNS - 1), (ROWS - 1, 0), (ROWS - 1, COLUMNS - 1), (9, 16), (16, 5), HOLE]
    return [[xs[cell], ys[cell], None if cell == HOLE else DEPTHS[cell]] for cell in cells]


def main() -> None:
    seed, count = map(int, sys.argv[1:])
    chance = random.Random(seed)
    files = []
    for number in range(count):
        unit = chance.choice(["m", "m", "ft", "us-ft", "cm", "fathom"])
        mix = Mix(chance, f"mix{number}", chance.choice(PLACES), chance.choice(["depth", "elevation"]), unit)
        command = chance.choice([geotiff, geotiff, geotiff, netcdf, other_netcdf, esri_ascii, las, las])(mix)
        files.append(
            {
                "mix": f"EPSG:{mix.place.epsg}, {mix.sign} in {mix.unit}, {mix.choices}",
                "arguments": " ".join([command, *mix.flags]),
                "ordinary": mix.ordinary,
                "probes": probes(mix),
            }
        )
    print(json.dumps(files))


if __name__ == "__main__":
    main()
