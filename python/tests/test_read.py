"""Grids as arrays, beside what h5py and GDAL read."""

import leadline
import numpy as np
import pytest

GRIDS = [
    "s102/102US005MIACB252257.h5",
    "bag/F00788_SR_8m.bag",
    "bag/sh2007.bag",
    "geotiff/BlueTopo_BC25M26L_20221102b.tiff",
    "grids/gebco_2025.nc",
]


@pytest.fixture
def rocks():
    keywords = {
        "resolution": 1,
        "datum": "MLLW",
        "survey_id": "Récif 1",
        "bounds": (399_998, 4_750_000, 400_040, 4_750_020),
    }
    leadline.grid("sample_surveys/rocks.xyz", "102XX00A.H5", **keywords)
    return "102XX00A.H5"


def test_a_dataset_is_as_h5py_finds_it(rocks, need):
    surface = leadline.read(rocks)
    with need("h5py").File(rocks) as file:
        instance = file["BathymetryCoverage/BathymetryCoverage.01"]
        values = instance["Group_001/values"][:]
        origin = instance.attrs["gridOriginLongitude"], instance.attrs["gridOriginLatitude"]
        quality = file["QualityOfBathymetryCoverage/QualityOfBathymetryCoverage.01/Group_001/values"][:]

    assert np.isnan(surface.depth).any() and (surface.x[0], surface.y[0]) == origin
    for name in ("depth", "uncertainty"):
        np.testing.assert_array_equal(np.nan_to_num(getattr(surface, name), nan=1e6), values[name])
    np.testing.assert_array_equal(surface.quality, quality.view(np.uint32))
    assert (surface.crs, surface.datums) == ("EPSG:32619", ["meanLowerLowWater"])
    assert {record["sourceSurveyID"] for record in surface.quality_table} == {"Récif 1"}


@pytest.mark.filterwarnings("ignore::leadline.Notice")
@pytest.mark.parametrize("name", GRIDS)
def test_a_real_grid_is_as_gdal_finds_it(name, data, need):
    gdal = need("osgeo.gdal")
    gdal.UseExceptions()
    peer = gdal.OpenEx(str(data / name), open_options=["DEPTH_OR_ELEVATION=ELEVATION"] if "s102" in name else [])
    band = peer.GetRasterBand(1)
    heights = np.frombuffer(band.ReadRaster(buf_type=gdal.GDT_Float32), np.float32).reshape(band.YSize, -1)[::-1]
    west, width, _, north, _, height = peer.GetGeoTransform()

    surface = leadline.read(data / name)
    np.testing.assert_array_equal(surface.depth, np.where(heights == band.GetNoDataValue(), np.nan, -heights))
    edges = (west, north + height * band.YSize, west + width * band.XSize, north)
    assert surface.bounds == pytest.approx(edges, abs=width / 1000, rel=0)


def test_an_ascii_grid_is_as_numpy_finds_it(data):
    heights = np.loadtxt(data / "grids/gebco_2024.asc", skiprows=6)
    np.testing.assert_array_equal(leadline.read(data / "grids/gebco_2024.asc", z="elevation").depth, -heights[::-1])


@pytest.mark.filterwarnings("ignore::leadline.Notice")
def test_a_bag_of_variable_resolution_keeps_its_shoalest_depth(data, need):
    with need("h5py").File(data / "bag/test_vr.bag") as file:
        heights = file["BAG_root/varres_refinements"][:]["depth"]
    for cell_size in (None, 30):
        assert (
            np.nanmin(leadline.read(data / "bag/test_vr.bag", cell_size=cell_size).depth)
            == -heights[heights < 1e6].max()
        )


def test_a_part_and_coarser_cells(rocks):
    whole = leadline.read(rocks)
    part = leadline.read(rocks, bounds=(400_002.5, 4_750_004, 400_010, 4_750_008))
    assert part.bounds == (400_002, 4_750_004, 400_010, 4_750_008)
    np.testing.assert_array_equal(part.depth, whole.depth[4:8, 4:12])

    coarse = leadline.read(rocks, cell_size=2)
    np.testing.assert_array_equal(coarse.depth, np.fmin.reduce(whole.depth.reshape(10, 2, 21, 2), axis=(1, 3)))


def test_xarray_finds_a_node_by_its_position(rocks, need):
    need("xarray")
    surface = leadline.read(rocks)
    dataset = surface.to_xarray()
    assert dataset.depth.sel(x=400_005.5, y=4_750_008.5) == surface.depth[8, 7]
    assert dataset.attrs["crs"] == "EPSG:32619"


def test_what_is_no_grid_or_too_large_is_refused(rocks):
    for path, keywords, words in [
        ("sample_surveys/rocks.xyz", {}, "is not a grid"),
        ("sample_surveys", {}, "is a folder"),
        ("none.bag", {}, "none.bag"),
        (rocks, {"cell_size": 1e-5}, "too many"),
        (rocks, {"bounds": (0, 0, 1, 1)}, "lies outside"),
        (rocks, {"bounds": (399_990, 4_750_000, 399_998, 4_750_020)}, "lies outside"),
    ]:
        with pytest.raises(leadline.Error, match=words):
            leadline.read(path, **keywords)
