"""Test hosts: each has its own network, processes and disk, and none has a route out."""

import os
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

import psutil

from orthoshop_solver.cache import kernel_cache

ROOT = Path(__file__).parents[1]
# Where each host sees its own disk.
HOME = Path("/run/home")
PATH = "/usr/local/bin:/usr/bin:/bin:/usr/sbin:/sbin"
NAMESPACES = ("--net", "--mount", "--pid", "--uts")
ADDRESSES = {"desk": "10.77.0.1", "head": "10.77.0.2", "worker": "10.77.0.3", "late": "10.77.0.4"}

ENVIRONMENT = {
    "TMPDIR": "/run/tmp",
    "LANG": "C.UTF-8",
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_USAGE_STATS_REPORT_URL": "disabled://",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
    # A dead node is noticed in seconds, and a slow one still has ten for each answer.
    "RAY_health_check_period_ms": "500",
    # On a busy machine, actors of low priority would hardly get to start.
    "RAY_worker_niceness": "0",
    "RAY_raylet_start_wait_time_s": "120",
    "AUTOSCALER_UPDATE_INTERVAL_S": "1",
    **{name: value for name, value in os.environ.items() if name.startswith("OPENBLAS_")},
}
_ETC = {
    "passwd": f"lab:*:0:0::{HOME}:/bin/bash\nsshd:*:100:65534::/run/sshd:/bin/false\n",
    "hosts": "127.0.0.1 localhost\n" + "".join(f"{ip} {name}\n" for name, ip in ADDRESSES.items()),
    "nsswitch.conf": "passwd: files\ngroup: files\nhosts: files\n",
}
_BOOT = """
set -e
hostname "$1"
for file in "$2"/etc/*; do mount --bind "$file" "/etc/${file##*/}"; done
mount --bind "$2" /run
mount -t tmpfs none "${2%/*}"
ip link set lo up
echo up
sleep infinity & wait
"""


def what_is_missing():
    """Why this machine cannot make test hosts, if it cannot."""
    if sys.platform != "linux" or os.geteuid():
        return "test hosts need root on Linux"
    for tool in ("sshd", "ssh", "ssh-keygen", "rsync", "ip", "unshare", "nsenter"):
        if not shutil.which(tool, path=PATH):
            return f"test hosts need {tool}"
    if not find_spec("aiohttp_cors"):
        return "test hosts need ray[default]"
    if subprocess.run(["unshare", *NAMESPACES, "true"], capture_output=True).returncode:
        return "this machine allows no namespaces"
    return None


class Host:
    def __init__(self, name, disk):
        self.name, self.address, self.home = name, ADDRESSES[name], disk / "home"
        for folder in ("etc", "tmp", "sshd", "home/.ssh"):
            (disk / folder).mkdir(parents=True)
        for file, text in _ETC.items():
            (disk / "etc" / file).write_text(text)
        (self.home / ".bashrc").touch()
        # Or each host would compile for itself.
        shutil.copytree(kernel_cache(), self.home / ".cache/orthoshop" / kernel_cache().name)
        unshare = ["unshare", *NAMESPACES, "--mount-proc", "--kill-child"]
        self._boot = subprocess.Popen(
            [*unshare, "bash", "-c", _BOOT, "boot", name, disk],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env={"PATH": PATH},
        )
        first_line = self._boot.stdout.readline()
        assert first_line == b"up\n", first_line
        (self.init,) = psutil.Process(self._boot.pid).children()
        self._started = []

    def start(self, *command, folder=HOME, env=None, **options):
        enter = ["nsenter", f"--target={self.init.pid}", *NAMESPACES, "env", f"--chdir={folder}"]
        path = f"{Path(sys.executable).parent}:{PATH}"
        process = subprocess.Popen(
            [*enter, *map(str, command)],
            env={**ENVIRONMENT, "HOME": str(HOME), "PATH": path, **(env or {})},
            stdin=subprocess.DEVNULL,
            text=True,
            **{"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, **options},
        )
        self._started.append(process)
        return process

    def run(self, *command, status=0, **options):
        process = self.start(*command, **options)
        output, _ = process.communicate(timeout=240)
        assert process.returncode == status, output
        return output

    def configure_network(self, *commands):
        for command in commands:
            enter = ["nsenter", f"--target={self.init.pid}", "--net"]
            subprocess.run([*enter, "ip", *command.split()], check=True, env={"PATH": PATH})

    def serve_ssh(self, public_key):
        (self.home / ".ssh/authorized_keys").write_text(public_key)
        self.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "/run/sshd/key")
        settings = [
            f"ListenAddress={self.address}",
            "HostKey=/run/sshd/key",
            "AuthenticationMethods=publickey",
            "StrictModes=no",
            "SetEnv=" + " ".join(f"{name}={value}" for name, value in ENVIRONMENT.items()),
        ]
        sshd = shutil.which("sshd", path=PATH)
        self.run(sshd, "-f", "/dev/null", *(f"-o{each}" for each in settings))

    def processes(self, title):
        """The host's processes whose command line has the title."""
        own = Path(f"/proc/{self.init.pid}/ns/pid").readlink()
        found = []
        for process in psutil.process_iter():
            try:
                inside = Path(f"/proc/{process.pid}/ns/pid").readlink() == own
                if inside and title in " ".join(process.cmdline()):
                    found.append(process)
            except (OSError, psutil.Error):
                continue
        return found

    def kill(self):
        """With its first process, the kernel sends SIGKILL to every process of the host."""
        if self._boot.poll() is None:
            self.init.kill()
            for process in (*self._started, self._boot):
                process.wait()
                if process.stdout:
                    process.stdout.close()


class Lab:
    """Hosts on one bridge, which is inside the first of them, the user's desk."""

    def __init__(self, folder):
        self._folder = folder
        self.desk = Host("desk", folder / "desk")
        self._hosts = [self.desk]
        self.desk.configure_network(
            "link add name lan type bridge",
            f"address add {self.desk.address}/24 dev lan",
            "link set dev lan up",
        )

    def add(self, name):
        host = Host(name, self._folder / name)
        self._hosts.append(host)
        self.desk.configure_network(
            f"link add name to-{name} type veth peer name lan netns {host.init.pid}",
            f"link set dev to-{name} master lan up",
        )
        host.configure_network(f"address add {host.address}/24 dev lan", "link set dev lan up")
        assert "default" not in host.run("ip", "route")
        return host

    def close(self):
        for host in reversed(self._hosts):
            host.kill()
