"""The section "python" of the benchmark, which runs this.

    main.py CALLS-LIBRARY FOLDER USERS REPEATS

It writes FOLDER/rows, with a row or a paragraph on each line and tabs between a row's fields.
"""

import platform
import sys
from importlib import metadata
from pathlib import Path


def measure(calls: str, folder: Path, users: int, repeats: int) -> list[tuple[object, ...]]:
    lines: list[tuple[object, ...]] = []
    try:
        import overhead

        lines += overhead.Comparison(calls, folder, users, repeats).rows()
        import daily_users
    except ModuleNotFoundError as error:
        if error.name not in ("numpy", "pyroaring", "lmdb"):
            raise
        return [*lines, (f"Skipped: the rows that need the Python package {error.name}.",)]
    lines += daily_users.rows(folder, users, repeats)
    peers = ", ".join(f"{name} {metadata.version(name)}" for name in ("numpy", "pyroaring", "lmdb"))
    return [*lines, (f"This was Python {platform.python_version()} with {peers}.",)]


if __name__ == "__main__":
    folder = Path(sys.argv[2])
    found = measure(sys.argv[1], folder, int(sys.argv[3]), int(sys.argv[4]))
    (folder / "rows").write_text("".join("\t".join(map(str, line)) + "\n" for line in found))
