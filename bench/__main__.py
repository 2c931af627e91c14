import os
import sys

# BLAS and OpenMP read these when they load, so they come before any import of numpy.
for library in ("OMP", "OPENBLAS", "MKL", "RAYON"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

if __name__ == "__main__":
    from bench.command import main

    sys.exit(main())
