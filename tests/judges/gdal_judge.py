"""Asks GDAL and h5py about a file, and prints the answer as JSON: gdal_judge.py QUESTION ARGUMENT..."""

import json
import sys
from typing import Any

import numpy as np

NO_GDAL = 77


def validate(path: str) -> dict[str, Any]:
    from osgeo_utils.samples import validate_s102

    errors, warnings, _ = validate_s102.check(path)
    return {"errors": [str(error) for error in errors], "warnings": [str(warning) for warning in warnings]}


def band_values(band: Any) -> list[float | None]:
    """A band's values from the north-west, with None for no data."""
    values = band.ReadAsArray().astype(float).ravel()
    empty = np.isnan(values) | (values == band.GetNoDataValue())
    return [None if gap else value for gap, value in zip(empty.tolist(), values.tolist(), strict=True)]


def read(name: str, *options: str) -> dict[str, Any]:
    dataset = gdal().OpenEx(name, open_options=list(options))
    crs, first = dataset.GetSpatialRef(), dataset.GetRasterBand(1)
    horizontal = crs.Clone()
    horizontal.StripVertical()
    table = first.GetDefaultRAT()
    rows = range(table.GetRowCount()) if table else []
    return {
        "epsg": horizontal.GetAuthorityCode(None),
        "wkt": crs.ExportToWkt(),
        "transform": dataset.GetGeoTransform(),
        "size": [dataset.RasterXSize, dataset.RasterYSize],
        "block": first.GetBlockSize(),
        "metadata": dataset.GetMetadata(),
        "bands": [band_values(dataset.GetRasterBand(index + 1)) for index in range(dataset.RasterCount)],
        "table": [
            {table.GetNameOfCol(c): table.GetValueAsString(row, c) for c in range(table.GetColumnCount())}
            for row in rows
        ],
    }


def place(name: str) -> dict[str, Any]:
    """The box round the centres of the cells that have a value."""
    dataset = gdal().Open(name)
    band, (west, width, _, north, _, height) = dataset.GetRasterBand(1), dataset.GetGeoTransform()
    values = band.ReadAsArray()
    rows, columns = np.nonzero(~np.isnan(values) & (values != band.GetNoDataValue()))
    xs, ys = west + (columns + 0.5) * width, north + (rows + 0.5) * height
    return {"bounds": [xs.min(), ys.min(), xs.max(), ys.max()], "nodes": len(xs)}


def transform(source: str, target: str, points: str) -> list[list[float]]:
    gdal()
    from osgeo import osr

    def crs(text: str) -> Any:
        found = osr.SpatialReference()
        found.SetFromUserInput(text)
        found.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        return found

    moved = osr.CoordinateTransformation(crs(source), crs(target)).TransformPoints(json.loads(points))
    return [list(point[:2]) for point in moved]


def write(path: str, description: str) -> None:
    """Writes a raster from its driver, EPSG code, geotransform, bands of rows, type and creation options."""
    given = json.loads(description)
    bands = np.array(given["bands"], dtype=float)
    kind = gdal().GetDataTypeByName(given.get("type", "Float32"))
    source = gdal().GetDriverByName("MEM").Create("", bands.shape[2], bands.shape[1], bands.shape[0], kind)
    source.SetGeoTransform(given["transform"])
    source.SetProjection(given["crs"])
    source.SetMetadata(given.get("metadata", {}))
    for index, values in enumerate(bands):
        band = source.GetRasterBand(index + 1)
        if "mask" in given:
            source.CreateMaskBand(gdal().GMF_PER_DATASET)
            band.GetMaskBand().WriteArray(np.array(given["mask"]))
        else:
            band.SetNoDataValue(given.get("nodata", float("nan")))
        if "names_and_units" in given:
            band.SetDescription(given["names_and_units"][index][0])
            band.SetUnitType(given["names_and_units"][index][1])
        if "scale" in given:
            band.SetScale(given["scale"])
        band.WriteArray(np.nan_to_num(values, nan=given.get("nodata", float("nan"))))
    gdal().GetDriverByName(given.get("driver", "GTiff")).CreateCopy(path, source, options=given.get("options", []))


def h5(path: str, statements: str, mode: str = "r+") -> Any:
    """Runs statements on the HDF5 file `f`, and gives what they leave in `result`."""
    import h5py

    with h5py.File(path, mode) as file:
        names = {"f": file, "h5py": h5py, "np": np, "result": None}
        exec(statements, names)  # noqa: S102
        return names["result"]


def gdal() -> Any:
    try:
        from osgeo import gdal as module
    except ImportError:
        sys.exit(NO_GDAL)
    module.UseExceptions()
    return module


if __name__ == "__main__":
    questions: dict[str, Any] = {ask.__name__: ask for ask in (validate, read, place, transform, write, h5)}
    print(json.dumps(questions[sys.argv[1]](*sys.argv[2:]), default=lambda value: value.tolist()))
