"""Makes a changed copy of a BAG, and says how numpy finds the two to differ: diff_judge.py OLD NEW CELL_AREA"""

import json
import shutil
import sys
from pathlib import Path

import h5py
import numpy as np
from scipy import ndimage

NO_DATA = 1e6


def main() -> None:
    old, new, cell_area = sys.argv[1:]
    shutil.copyfile(old, Path(new))
    with h5py.File(new, "r+") as bag:
        before = bag["BAG_root/elevation"][:]
        uncertainty = bag["BAG_root/uncertainty"][:].astype(float)
        rows, columns = np.indices(before.shape)
        # Waves of sand that pass the uncertainty at their crests and troughs, and a strip that is lost.
        waves = 2.5 * np.median(uncertainty[before < NO_DATA]) * np.sin(rows / 7.3) * np.cos(columns / 5.1) + 0.03
        after = np.where((before < NO_DATA) & (columns != before.shape[1] // 2), before + waves, NO_DATA)
        bag["BAG_root/elevation"][:] = after.astype(np.float32)
        after = bag["BAG_root/elevation"][:]

    both = (before < NO_DATA) & (after < NO_DATA)
    deepening = np.where(both, before.astype(float) - after, 0.0)
    allowed = np.hypot(uncertainty, uncertainty)
    differences = deepening[both]

    def places(changed: np.ndarray) -> int:
        return int(ndimage.label(changed & both, structure=np.ones((3, 3)))[1])

    answer = {
        "nodes": int(both.sum()),
        "nodes_only_old": int(((before < NO_DATA) & ~both).sum()),
        "statistics": {
            "mean": differences.mean(),
            "standard_deviation": differences.std(),
            "rms": np.sqrt((differences**2).mean()),
            "min": differences.min(),
            "median": np.percentile(differences, 50, method="inverted_cdf"),
            "percentile_95": np.percentile(differences, 95, method="inverted_cdf"),
            "max": differences.max(),
        },
        "cut": differences.clip(min=0).sum() * float(cell_area),
        "fill": -differences.clip(max=0).sum() * float(cell_area),
        "shoaler": places(-deepening > allowed),
        "deeper": places(deepening > allowed),
    }
    print(json.dumps(answer))


if __name__ == "__main__":
    main()
