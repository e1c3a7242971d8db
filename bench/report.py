"""Markdown tables, printed row by row because a row may take minutes."""


class Table:
    def __init__(self, caption: str, *columns: str) -> None:
        print(f"\n{caption}\n")
        self._width = len(columns)
        self.row(*columns)
        print("|" + "---|" * self._width)

    def row(self, *cells: object) -> None:
        padded = [*map(str, cells), *[""] * (self._width - len(cells))]
        print("| " + " | ".join(padded) + " |", flush=True)


def figure(value: float) -> str:
    """Three significant digits, and no exponent for large numbers."""
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def duration(seconds: float) -> str:
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"


def megabytes(size: float) -> str:
    return f"{figure(size / 2**20)} MB"


def percent(part: float, whole: float) -> str:
    return f"{figure(100 * part / whole)}%"


def against(seconds: float, peer_seconds: float) -> str:
    """A time, and how many times as fast as a peer that is."""
    return f"{duration(seconds)} ({figure(peer_seconds / seconds)}x)"
