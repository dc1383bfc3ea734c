"""The build backend. It runs CMake and packs the result, and needs only the standard library.

CMAKE_ARGS in the environment is passed on to CMake. Each hook runs at the top of the source.
"""

import base64
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any

LAYERS = ("vm", "adapters", "engine", "apps")
SOURCES = ("pyproject.toml", "CMakeLists.txt", "README.md", "docs", "tools", *LAYERS)


def _version() -> str:
    found = re.search(r"^project\(dabdb VERSION (\S+)", Path("CMakeLists.txt").read_text(), re.M)
    if not found:
        raise RuntimeError("CMakeLists.txt does not give the version")
    return found[1]


def _metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {_version()}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        "Description-Content-Type: text/markdown",
    ]
    lines += [f"Classifier: {classifier}" for classifier in project["classifiers"]]
    for extra, needs in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {need}; extra == "{extra}"' for need in needs]
    return "\n".join([*lines, "", Path(project["readme"]).read_text("utf-8")]).encode()


def _compile(folder: str) -> dict[str, bytes]:
    """Return the files of the package, by their paths in a wheel."""
    if not shutil.which("cmake"):
        raise RuntimeError("building dabdb needs CMake; docs/python.md lists all that it needs")
    options = [f"-DDABDB_PYTHON={sys.executable}", "-DBUILD_TESTING=OFF", "-DDABDB_INSTALL=OFF"]
    options += shlex.split(os.environ.get("CMAKE_ARGS", ""))
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "-S", ".", "-B", folder, *options], check=True)
    subprocess.run(["cmake", "--build", folder, "-j", jobs, "-t", "dabdb_python"], check=True)
    files = sorted(Path(folder, "python", "dabdb").iterdir())
    return {f"dabdb/{file.name}": file.read_bytes() for file in files}


def _record(files: dict[str, bytes], own_path: str) -> bytes:
    lines = []
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        lines.append(f"{path},sha256={digest},{len(content)}\n")
    return "".join([*lines, f"{own_path},,\n"]).encode()


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    info = Path(metadata_directory, f"dabdb-{_version()}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    return info.name


def build_wheel(
    wheel_directory: str, config_settings: Any = None, metadata_directory: str | None = None
) -> str:
    with tempfile.TemporaryDirectory(prefix="dabdb-") as folder:
        files = _compile(folder)
    tag = "cp311-abi3-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"dabdb-{_version()}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: dabdb\nRoot-Is-Purelib: false\nTag: {tag}\n".encode()
    )
    files[f"{info}/RECORD"] = _record(files, f"{info}/RECORD")
    name = f"dabdb-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, name), "w") as wheel:
        for path, content in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
    return name


def _as_distributed(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
    if Path(entry.name).name == "__pycache__":
        return None
    entry.uid = entry.gid = 0
    entry.uname = entry.gname = ""
    return entry


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    top = f"dabdb-{_version()}"
    metadata = _metadata()
    with tarfile.open(Path(sdist_directory, f"{top}.tar.gz"), "w:gz") as sdist:
        for source in SOURCES:
            sdist.add(source, f"{top}/{source}", filter=_as_distributed)
        entry = tarfile.TarInfo(f"{top}/PKG-INFO")
        entry.size = len(metadata)
        sdist.addfile(entry, io.BytesIO(metadata))
    return f"{top}.tar.gz"
