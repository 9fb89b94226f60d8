"""Which build of the solver this is, and where its compiled kernels are kept."""

import hashlib
import os
import platform
import stat
import tempfile
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

CACHE_VARIABLE = "ORTHOSHOP_CACHE"


def usual_root() -> Path:
    if chosen := os.environ.get(CACHE_VARIABLE):
        return Path(chosen).absolute()
    home = os.path.expanduser("~")  # noqa: PTH111 (never raises)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path(home, ".cache")) / "orthoshop"


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def _spare_root() -> Path:
    """The same for all of a user's processes. It will hold code, so nobody else may write it."""
    if hasattr(os, "geteuid"):
        root = Path(tempfile.gettempdir(), f"orthoshop-kernels-{os.geteuid()}")
        with suppress(OSError):
            root.mkdir(mode=0o700, exist_ok=True)
            found = root.lstat()
            if found.st_uid == os.geteuid() and found.st_mode == stat.S_IFDIR | 0o700:
                return root
    return Path(tempfile.mkdtemp(prefix="orthoshop-kernels-"))


@cache
def build() -> str:
    """The version, and a digest that tells apart two installs from different commits."""
    return f"Orthoshop {version('orthoshop')} ({_digest(Path(__file__).parent)})"


@cache
def kernel_cache() -> Path:
    """A folder of its own for each state of the sources.

    numba notices a change only in the file that defines a function, not in those that it calls.
    Where the usual folder cannot be written, it is among the temporary files.
    """
    sources = Path(__file__).parent / "kernels"
    compiler = f"{sources} {platform.python_version()} {version('numba')}"
    name = _digest(sources, compiler)
    return (usual_root() if _is_writable(usual_root() / name) else _spare_root()) / name


@cache
def processor() -> str:
    """A digest of what numba compiles for. Machines of several kinds may share a home folder."""
    from llvmlite import binding

    chosen = [os.environ.get(f"NUMBA_CPU_{each}") for each in ("NAME", "FEATURES")]
    found = binding.get_host_cpu_name(), binding.get_host_cpu_features().flatten()
    return hashlib.sha256(repr((chosen, found)).encode()).hexdigest()[:12]


def _digest(package: Path, salt: str = "") -> str:
    digest = hashlib.sha256(salt.encode())
    for source in sorted(package.rglob("*.py")):
        digest.update(source.read_bytes())
    return digest.hexdigest()[:12]
