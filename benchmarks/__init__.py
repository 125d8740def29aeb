"""The measurements behind the figures in docs/. Run them from the repository's root."""

import os

# Set before NumPy loads, and inherited by every worker: runs are parallel, so BLAS must not be.
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"
