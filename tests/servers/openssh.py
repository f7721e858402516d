"""OpenSSH's own server on loopback. It runs unprivileged, and nss_wrapper gives it made-up accounts."""

import os
import pwd
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

SSHD = "/usr/sbin/sshd"
PASSWORD = "s3cr3t-ssh"
HOST_KEY_TYPES = ("ed25519", "ecdsa", "rsa")
# Each account, with the lines of sshd_config that hold for it.
ACCOUNTS = {
    "gasco": "",
    "no-rename": "ForceCommand internal-sftp -P rename,posix-rename",
    "no-read": "ForceCommand internal-sftp -P read,opendir,readdir",
    "blind": "ForceCommand internal-sftp -p open,write,close,rename",
    "upload-only": "ForceCommand internal-sftp -p open,write,close",
    "read-only": "ForceCommand internal-sftp -R",
    "key-first": "AuthenticationMethods publickey,password",
    "password-first": "AuthenticationMethods password,publickey",
}


def _nss_wrapper():
    return next(Path("/usr/lib").glob("*/libnss_wrapper.so"), None)


def _run(*words):
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout.strip()


class OpenSsh:
    """`host_keys` has the server's public key of each type, and `known_hosts` is a file with all of them."""

    @staticmethod
    def unavailable():
        return None if Path(SSHD).exists() and _nss_wrapper() else "openssh-server or libnss-wrapper is not installed"

    def __enter__(self):
        self._folder = Path(tempfile.mkdtemp(prefix="gasday-ssh-"))
        self._user = pwd.getpwnam("nobody") if os.geteuid() == 0 else pwd.getpwuid(os.geteuid())
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.name, self.known_hosts = f"[127.0.0.1]:{self.port}", self._folder / "known_hosts"
        self.host_keys = {kind: self._new_host_key(kind) for kind in HOST_KEY_TYPES}
        self.known_hosts.write_text("".join(f"{self.name} {key}\n" for key in self.host_keys.values()))
        self._configure()
        self._start()
        return self

    def __exit__(self, *_):
        self._process.terminate()
        self._process.wait()
        shutil.rmtree(self._folder)

    def new_box(self):
        """An empty folder that every account can write to."""
        box = Path(tempfile.mkdtemp(dir=self._folder))
        os.chown(box, self._user.pw_uid, -1)
        return box

    def authorize(self, public_key):
        (self._folder / "authorized_keys").write_text(public_key + "\n")

    def _new_host_key(self, kind):
        size = ["-b", "2048"] if kind == "rsa" else []
        _run("ssh-keygen", "-q", "-t", kind, *size, "-N", "", "-C", "", "-f", self._folder / kind)
        return (self._folder / f"{kind}.pub").read_text().strip()

    def _configure(self):
        folder, user, hashed = self._folder, self._user, _run("openssl", "passwd", "-6", PASSWORD)
        accounts = (f"{name}:{hashed}:{user.pw_uid}:{user.pw_gid}::{folder}:/bin/sh\n" for name in ACCOUNTS)
        (folder / "passwd").write_text("".join(accounts))
        (folder / "group").write_text(f"gasco:x:{user.pw_gid}:\n")
        lines = [
            f"ListenAddress 127.0.0.1:{self.port}",
            *(f"HostKey {folder / kind}" for kind in HOST_KEY_TYPES),
            f"AuthorizedKeysFile {folder}/authorized_keys",
            "PidFile none",
            "StrictModes no",
            "Subsystem sftp internal-sftp",
            *(f"Match User {name}\n{rule}" for name, rule in ACCOUNTS.items()),
        ]
        (folder / "sshd_config").write_text("\n".join(lines) + "\n")
        for path in (folder, *folder.iterdir()):
            os.chown(path, user.pw_uid, -1)

    def _start(self):
        folder = self._folder
        accounts = {"NSS_WRAPPER_PASSWD": folder / "passwd", "NSS_WRAPPER_GROUP": folder / "group"}
        self._process = subprocess.Popen(
            [SSHD, "-D", "-f", folder / "sshd_config", "-E", folder / "log"],
            env=accounts | {"LD_PRELOAD": _nss_wrapper()},
            user=self._user.pw_uid,
            cwd=folder,
        )
        for _ in range(3000):
            if (folder / "log").exists() and "Server listening" in (folder / "log").read_text():
                return
            assert self._process.poll() is None, (folder / "log").read_text()
            time.sleep(0.01)
        self._process.kill()
        raise TimeoutError("sshd did not start")
