"""Times builds of 2,000 overlapping grids beside those of a program that does not check for removed shoals.

.venv/bin/python benches/removals.py target/release/leadline EARLIER_PROGRAM
"""

import os
import shlex
import sys
import tempfile
from pathlib import Path

import numpy as np
from osgeo import gdal  # type: ignore[import-untyped]
from peers import race

GRIDS = 2000
GRIDS_IN_A_ROW = 50
NODES = 150
METRES_A_NODE = 2
NODES_APART = 120
RUNS = 3

HEAD = "format = 1\nproducer.producer-code = 'XX00'\n"
DEFAULTS = "[defaults]\ndatum = 'MLLW'\ncrs = 32619\nz = 'depth'\nfeatures-detected = true\n"


def write_grid(number: int, random: np.random.Generator) -> str:
    """Writes a seabed with three rocks, and gives its table. Every tenth grid is a metre deeper than its neighbours."""
    depths = 15 + (number % 10 == 0) + random.normal(0, 0.05, (NODES, NODES))
    depths[random.integers(0, NODES, 3), random.integers(0, NODES, 3)] -= 4
    row, column = divmod(number, GRIDS_IN_A_ROW)
    west = 400_000 + column * NODES_APART * METRES_A_NODE
    north = 4_750_000 + row * NODES_APART * METRES_A_NODE
    with gdal.GetDriverByName("GTiff").Create(f"{number}.tif", NODES, NODES, 1, gdal.GDT_Float32) as grid:
        grid.SetGeoTransform((west, METRES_A_NODE, 0, north, 0, -METRES_A_NODE))
        grid.WriteRaster(0, 0, NODES, NODES, depths.astype(np.float32).tobytes())
    return f"[[survey]]\ninputs = '{number}.tif'\nend-date = {random.integers(1990, 2025)}-06-01\n"


def main() -> None:
    programs = {name: Path(path).resolve() for name, path in zip(["checked", "unchecked"], sys.argv[1:], strict=True)}
    gdal.UseExceptions()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        random = np.random.default_rng(1)
        surveys = "".join(write_grid(number, random) for number in range(GRIDS))
        for resolutions in ([2], [2, 8]):
            print(f"Products of {resolutions} m", flush=True)
            products = "".join(f"[[product]]\nresolution = {resolution}\n" for resolution in resolutions)
            Path("p.toml").write_text(HEAD + products + DEFAULTS + surveys)
            commands = {}
            for name, program in programs.items():
                build = f"{shlex.quote(str(program))} build p.toml -o {name}"
                commands[name] = f"sh -c {shlex.quote(f'rm -rf {name}; {build}')}"
                commands[f"{name}, again"] = build
            race(commands, [("checked", "unchecked"), ("checked, again", "unchecked, again")], RUNS)
        os.chdir(Path(__file__).parent)


if __name__ == "__main__":
    main()
