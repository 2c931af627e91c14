import sys
from pathlib import Path

# The baselines are plain modules beside the benchmarks.
sys.path.insert(0, str(Path(__file__).parent))
