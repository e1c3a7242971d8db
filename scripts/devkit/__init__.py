"""What the demo, the examples, the benchmarks and the Python tests share."""

from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]


class Failure(Exception):
    """Something went wrong that a message explains better than a traceback."""
