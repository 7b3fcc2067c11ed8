"""Each job's keywords with their types, for editors and type checkers. `make keywords` writes this file."""

import datetime
from collections.abc import Iterable, Mapping
from typing import TypedDict

from ._types import Bounds, Crs, Date, Method, Names, Path, Paths, Sign


class BuildKeywords(TypedDict, total=False):
    restore: Paths | None
    dry_run: bool
    shard: str | float | None
    issue_date: Date | None
    redate: bool
    reissue: bool
    report: Path | bool | None
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class CleanKeywords(TypedDict, total=False):
    overwrite: bool
    datum: str | float | None
    output_crs: Crs | None
    allow_ballpark: bool
    shoal_support: int | None
    decisions: Path | None
    assume_order: str | float | None
    tvu: float | None
    thu: float | None
    crs: Crs | None
    columns: str | float | Iterable[str | float] | None
    z: Sign | None
    units: str | float | None
    classes: str | float | Iterable[str | float] | None
    band: str | float | None
    shift_grids: Path | None
    input_confidence: str | float | None
    decimal: str | float | None
    date_order: str | float | None
    vessel: Path | None
    extra_detections: bool
    skip_bad: bool
    water_level: Path | None
    water_level_uncertainty: float | None
    max_gap: float | None
    gauge_columns: str | float | Iterable[str | float] | None
    gauge_units: str | float | None
    separation: Path | float | None
    separation_uncertainty: float | None
    draft: float | None
    draft_uncertainty: float | None
    assume_reduced: bool
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class CompareKeywords(TypedDict, total=False):
    methods: Method | Iterable[Method] | None
    surface: Paths | None
    surface_z: Sign | None
    resolution: str | float | Iterable[str | float] | None
    truth: Path | None
    truth_z: Sign | None
    holdout_block: float | None
    write_kept: Path | None
    csv: Path | None
    report: Path | None
    overwrite: bool
    datum: str | float | None
    output_crs: Crs | None
    allow_ballpark: bool
    assume_order: str | float | None
    tvu: float | None
    thu: float | None
    crs: Crs | None
    columns: str | float | Iterable[str | float] | None
    z: Sign | None
    units: str | float | None
    classes: str | float | Iterable[str | float] | None
    band: str | float | None
    shift_grids: Path | None
    input_confidence: str | float | None
    decimal: str | float | None
    date_order: str | float | None
    vessel: Path | None
    extra_detections: bool
    skip_bad: bool
    water_level: Path | None
    water_level_uncertainty: float | None
    max_gap: float | None
    gauge_columns: str | float | Iterable[str | float] | None
    gauge_units: str | float | None
    separation: Path | float | None
    separation_uncertainty: float | None
    draft: float | None
    draft_uncertainty: float | None
    assume_reduced: bool
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class DiffKeywords(TypedDict, total=False):
    output: Path | None
    map: Path | None
    places: Path | None
    overwrite: bool
    resolution: str | float | None
    output_crs: Crs | None
    datum: str | float | None
    crs: Crs | None
    z: Sign | None
    units: str | float | None
    band: str | float | None
    tvu: float | None
    allow_ballpark: bool
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class GridKeywords(TypedDict, total=False):
    overwrite: bool
    issue_date: Date | None
    issue_time: datetime.time | str | None
    resolution: str | float | None
    scale: int | None
    datum: str | float | None
    output_crs: Crs | None
    bounds: Bounds | None
    allow_ballpark: bool
    method: Method | None
    radius: float | None
    weighting: str | float | None
    uncertainty: str | float | None
    set: Mapping[str, object] | Names | None
    predicted: Path | None
    assume_order: str | float | None
    tvu: float | None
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
    order: str | float | None
    report: Path | None
    audit: Path | None
    findings: Path | None
    review: Path | None
    review_all: bool
    crs: Crs | None
    columns: str | float | Iterable[str | float] | None
    z: Sign | None
    units: str | float | None
    classes: str | float | Iterable[str | float] | None
    band: str | float | None
    shift_grids: Path | None
    input_confidence: str | float | None
    decimal: str | float | None
    date_order: str | float | None
    vessel: Path | None
    extra_detections: bool
    skip_bad: bool
    water_level: Path | None
    water_level_uncertainty: float | None
    max_gap: float | None
    gauge_columns: str | float | Iterable[str | float] | None
    gauge_units: str | float | None
    separation: Path | float | None
    separation_uncertainty: float | None
    draft: float | None
    draft_uncertainty: float | None
    assume_reduced: bool
    survey_id: str | float | None
    authority: str | float | None
    start_date: Date | None
    end_date: Date | None
    assessment: str | float | None
    full_coverage: bool | None
    bathy_coverage: bool | None
    uncertainty_type: str | float | None
    features_detected: bool | None
    least_depths_measured: bool | None
    feature_size: str | float | None
    feature_size_var: str | float | None
    position_uncertainty: str | float | None
    position_uncertainty_factor: str | float | None
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class InfoKeywords(TypedDict, total=False):
    head: int | None
    crs: Crs | None
    columns: str | float | Iterable[str | float] | None
    z: Sign | None
    units: str | float | None
    classes: str | float | Iterable[str | float] | None
    band: str | float | None
    shift_grids: Path | None
    input_confidence: str | float | None
    decimal: str | float | None
    date_order: str | float | None
    vessel: Path | None
    extra_detections: bool
    skip_bad: bool
    strict: bool
    accept: str | float | Iterable[str | float] | None


class PackageKeywords(TypedDict, total=False):
    overwrite: bool
    key: Path | None
    cert: Path | None
    scheme_administrator: str | float | None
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
    producer_code: str | float | None
    agency: str | float | None
    email: str | float | None
    phone: str | float | None
    navigation_purpose: str | float | Iterable[str | float] | None
    for_navigation: bool
    copyright: bool
    classification: str | float | None
    strict: bool
    accept: str | float | Iterable[str | float] | None


class ReadKeywords(TypedDict, total=False):
    bounds: Bounds | None
    cell_size: float | None
    crs: Crs | None
    z: Sign | None
    units: str | float | None
    band: str | float | None
    input_confidence: str | float | None
    strict: bool
    accept: str | float | Iterable[str | float] | None


class RegridKeywords(TypedDict, total=False):
    overwrite: bool
    issue_date: Date | None
    issue_time: datetime.time | str | None
    resolution: str | float | None
    scale: int | None
    datum: str | float | None
    output_crs: Crs | None
    bounds: Bounds | None
    allow_ballpark: bool
    method: str | float | None
    assume_order: str | float | None
    tvu: float | None
    designated: Path | None
    crs: Crs | None
    z: Sign | None
    units: str | float | None
    band: str | float | None
    shift_grids: Path | None
    input_confidence: str | float | None
    separation: Path | float | None
    separation_uncertainty: float | None
    order: str | float | None
    report: Path | None
    audit: Path | None
    findings: Path | None
    survey_id: str | float | None
    authority: str | float | None
    start_date: Date | None
    end_date: Date | None
    assessment: str | float | None
    full_coverage: bool | None
    bathy_coverage: bool | None
    uncertainty_type: str | float | None
    features_detected: bool | None
    least_depths_measured: bool | None
    feature_size: str | float | None
    feature_size_var: str | float | None
    position_uncertainty: str | float | None
    position_uncertainty_factor: str | float | None
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class RenderKeywords(TypedDict, total=False):
    overwrite: bool
    z: Sign | None
    units: str | float | None
    band: str | float | None
    layer: str | float | None
    flat: bool
    safety_contour: float | None
    shallow_contour: float | None
    deep_contour: float | None
    palette: str | float | None
    size: int | None
    strict: bool
    accept: str | float | Iterable[str | float] | None
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class SimulateKeywords(TypedDict, total=False):
    format: str | float | None
    by_line: bool
    truth: Path | None
    overwrite: bool
    scene: str | float | None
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
    threads: int | None
    memory: str | float | None
    tile_size: int | None


class ValidateKeywords(TypedDict, total=False):
    trust: Paths | None
    keys: Path | None
    permit: Path | None
    since: Paths | None
    as_listed: bool
