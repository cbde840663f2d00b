"""Nine sensors for three sources, beside a ring."""

import time

from threadpoolctl import threadpool_limits

from nccrb_core import nc_crb, optimize_positions
from tests.core.test_geometry import standard
from tests.core.test_optimiser import NINE

if __name__ == "__main__":
    threadpool_limits(1)
    print(f"a ring: {nc_crb(NINE.replace(positions=standard('circle', radius=3))).rmse:.6f}")
    for seed in range(3):
        start = time.perf_counter()
        rmse = optimize_positions(NINE, radius=3, min_spacing=1, seed=seed).rmse
        print(f"seed {seed}: {rmse:.6f} in {time.perf_counter() - start:.1f} s")
