"""On PYTHONPATH, this takes from Orthoshop the calls that the system in SIMULATED lacks.

Libraries keep theirs, because on that system they would take other paths. On none of these systems
does a trial learn of a delay, so other tests cannot disturb it.
"""

import builtins
import errno
import os
import socket
import sys
from types import ModuleType

LINUX_ONLY = {"os": "sched_getaffinity sched_setaffinity"}
LACKS = {
    "calm Linux": {},
    "macOS": LINUX_ONLY,
    "Windows": {
        **dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]),
        "os": f"{LINUX_ONLY['os']} killpg setsid getsid wait4 WNOHANG fork openpty execv pwrite "
        "fchmod O_NOFOLLOW getuid geteuid uname",
        "signal": "SIGKILL SIGSTOP SIGHUP",
        "socket": "AF_UNIX",
        "select": "poll epoll",
        "selectors": "PollSelector EpollSelector",
    },
}[os.environ["SIMULATED"]]

real_import, real_bind = builtins.__import__, socket.socket.bind


class Lacking(ModuleType):
    def __getattr__(self, name):
        if name in LACKS[self.__name__].split():
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(real_import(self.__name__), name)


def is_ours(importer):
    name, file = str(importer.get("__name__")), str(importer.get("__file__"))
    return name.startswith("orthoshop") or "/orthoshop_" in file


def simulated_import(name, globals=None, locals=None, fromlist=(), level=0):
    if name in LACKS and not level and is_ours(globals or {}):
        if LACKS[name] is None:
            raise ModuleNotFoundError(f"No module named {name!r}", name=name)
        return Lacking(name)
    return real_import(name, globals, locals, fromlist, level)


def bind(self, address):
    if address[:1] in ("\0", b"\0"):
        raise OSError(errno.ENOENT, "only Linux has abstract sockets")
    return real_bind(self, address)


def hide_delays(event, arguments):
    if event == "open" and str(arguments[0]).endswith("/schedstat"):
        raise FileNotFoundError(arguments[0])


sys.addaudithook(hide_delays)
if LACKS:
    builtins.__import__, socket.socket.bind = simulated_import, bind
