"""The benchmark behind docs/performance.md. Run `python -m bench` from the top of a checkout."""
