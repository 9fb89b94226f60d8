"""Which build of the solver this is, and where its compiled kernels are kept."""

import hashlib
import os
import platform
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

CACHE_VARIABLE = "ORTHOSHOP_CACHE"


def cache_root() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).absolute()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "orthoshop"


@cache
def build() -> str:
    """The version, and a digest that tells apart two installs from different commits."""
    return f"Orthoshop {version('orthoshop')} ({_digest(Path(__file__).parent)})"


@cache
def kernel_cache() -> Path:
    """A folder of its own for each state of the sources.

    numba notices a change only in the file that defines a function, not in those that it calls.
    """
    sources = Path(__file__).parent / "kernels"
    compiler = f"{sources} {platform.python_version()} {version('numba')}"
    folder = cache_root() / _digest(sources, compiler)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return Path(tempfile.mkdtemp(prefix="orthoshop-kernels-"))
    return folder


def _digest(package: Path, salt: str = "") -> str:
    digest = hashlib.sha256(salt.encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]
