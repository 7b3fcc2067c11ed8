"""Each job's keywords with their types, for editors and type checkers. A test holds them to the program's flags."""

import datetime
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias, TypedDict

from numpy.typing import ArrayLike, NDArray

from ._estimator import Estimator, Tile


class Frame(Protocol):
    """A table of pandas, Polars or Arrow."""

    @property
    def columns(self) -> Any: ...


class ProjCrs(Protocol):
    """A CRS of pyproj or rasterio."""

    def to_wkt(self) -> str: ...


Path: TypeAlias = str | os.PathLike[str]
Paths: TypeAlias = Path | Iterable[Path]
Columns: TypeAlias = Mapping[str, Any] | Frame | NDArray[Any]
Soundings: TypeAlias = Path | Columns | Iterable[Path | Columns]
Method: TypeAlias = str | Estimator | type[Estimator] | Callable[[Tile], tuple[ArrayLike, ArrayLike]]
Names: TypeAlias = str | Iterable[str]
Bounds: TypeAlias = str | Iterable[float]
Crs: TypeAlias = Path | int | ProjCrs
Date: TypeAlias = datetime.date | str | int
Order: TypeAlias = str | int
Resolution: TypeAlias = float | str
Sign: TypeAlias = Literal["depth", "elevation"]


class _Doubts(TypedDict, total=False):
    strict: bool
    accept: Names | None


class _Resources(TypedDict, total=False):
    threads: int | None
    memory: str | None
    tile_size: int | None


class _Values(TypedDict, total=False):
    z: Sign | None
    units: str | None
    band: str | int | None


class _Placed(_Values, total=False):
    crs: Crs | None


class _Reading(_Placed, total=False):
    columns: Names | None
    classes: str | int | Iterable[int] | None
    input_confidence: int | None
    decimal: Literal["point", "comma"] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    shift_grids: Path | None
    vessel: Path | None
    extra_detections: bool
    skip_bad: bool


class _Separation(TypedDict, total=False):
    separation: Path | float | None
    separation_uncertainty: float | None


class _Reduction(_Separation, total=False):
    water_level: Path | None
    water_level_uncertainty: float | None
    draft: float | None
    draft_uncertainty: float | None
    max_gap: float | None
    gauge_columns: Names | None
    gauge_units: str | None
    assume_reduced: bool


class _Lattice(TypedDict, total=False):
    datum: str | None
    output_crs: Crs | None
    allow_ballpark: bool
    overwrite: bool
    tvu: float | None


class _Record(TypedDict, total=False):
    survey_id: str | None
    authority: str | None
    start_date: Date | None
    end_date: Date | None
    assessment: str | int | None
    full_coverage: bool
    bathy_coverage: bool
    uncertainty_type: str | int | None
    features_detected: bool
    least_depths_measured: bool
    feature_size: float | str | None
    feature_size_var: float | None
    position_uncertainty: float | None
    position_uncertainty_factor: float | None


class _Dataset(_Lattice, _Record, _Doubts, _Resources, total=False):
    resolution: Resolution | None
    scale: int | str | None
    bounds: Bounds | None
    issue_date: Date | None
    issue_time: datetime.time | str | None
    assume_order: Order | None
    order: Order | None
    report: Path | None
    audit: Path | None
    findings: Path | None


class GridKeywords(_Dataset, _Reading, _Reduction, total=False):
    method: Method | None
    radius: float | None
    weighting: Literal["distance", "uniform"] | None
    uncertainty: Literal["product", "stddev"] | None
    set: Mapping[str, object] | Names | None
    predicted: Path | None
    thu: float | None
    safe: bool
    keep_shoals: bool
    reject_fliers: bool
    drop_doubtful: bool
    shoal_support: int | None
    decisions: Path | None
    designated: Path | None
    fill_gaps: float | None
    trim_islands: int | None
    keep_strays: bool
    review: Path | None
    review_all: bool


class CleanKeywords(_Lattice, _Reading, _Reduction, _Doubts, _Resources, total=False):
    shoal_support: int | None
    decisions: Path | None
    assume_order: Order | None
    thu: float | None


class RegridKeywords(_Dataset, _Placed, _Separation, total=False):
    method: Literal["shoalest", "mean", "tpu"] | None
    shift_grids: Path | None
    input_confidence: int | None


class CompareKeywords(_Lattice, _Reading, _Reduction, _Doubts, _Resources, total=False):
    methods: Method | Iterable[Method] | None
    resolution: Resolution | Iterable[Resolution] | None
    surface: Paths | None
    surface_z: Sign | None
    truth: Path | None
    truth_z: Sign | None
    holdout_block: float | None
    write_kept: Path | None
    csv: Path | None
    report: Path | None
    assume_order: Order | None
    thu: float | None


class BuildKeywords(_Doubts, _Resources, total=False):
    restore: Paths | None
    dry_run: bool
    shard: str | None
    issue_date: Date | None
    redate: bool
    reissue: bool
    report: Path | bool | None


class PackageKeywords(_Doubts, total=False):
    overwrite: bool
    key: Path | None
    cert: Path | None
    scheme_administrator: str | None
    since: Paths | None
    changes: bool
    allow_empty: bool
    edition: int | None
    cancel: Paths | None
    issue_date: Date | None
    display_scales: str | Iterable[int] | None
    zip: bool
    permits: Path | None
    expiry: Date | None
    permit_per_user: bool
    dataset_keys: Path | None
    permits_only: bool
    s128: bool
    producer_code: str | None
    agency: str | None
    email: str | None
    phone: str | None
    navigation_purpose: Names | None
    for_navigation: bool
    copyright: bool
    classification: str | None


class ValidateKeywords(TypedDict, total=False):
    trust: Paths | None
    keys: Path | None
    permit: Path | None
    since: Paths | None


class RenderKeywords(_Values, _Doubts, _Resources, total=False):
    overwrite: bool
    layer: str | None
    flat: bool
    safety_contour: float | None
    shallow_contour: float | None
    deep_contour: float | None
    palette: str | None
    size: int | None


class DiffKeywords(_Lattice, _Placed, _Doubts, _Resources, total=False):
    output: Path | None
    map: Path | None
    places: Path | None
    resolution: Resolution | None


class InfoKeywords(_Reading, _Doubts, total=False):
    head: int | None


class ReadKeywords(_Placed, _Doubts, total=False):
    bounds: Bounds | None
    cell_size: float | None
    input_confidence: int | None


class SimulateKeywords(_Resources, total=False):
    format: Literal["xyz", "csv", "las"] | None
    by_line: bool
    truth: Path | None
    overwrite: bool
    scene: str | None
    soundings: float | str | None
    density: float | None
    depth: float | None
    passes: int | None
    overlap: float | None
    noise: float | None
    fliers: float | None
    bursts: float | None
    streaks: float | None
    fish: float | None
    correlation: float | None
    line_offset: float | None
    rocks: int | None
    piles: int | None
    seed: int | None
    shuffle: bool
    no_tpu: bool
    times: bool
    pings: bool
    geographic: bool
