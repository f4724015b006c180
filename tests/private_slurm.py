"""A one-node SLURM with its own munge, all in one directory and listening on the loopback address only."""
import contextlib
import getpass
import os
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

import support

PATH = os.environ["PATH"] + ":/usr/sbin"
CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}({address})
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={directory}/munge.socket,cred_expire=10
StateSaveLocation={directory}/state
SlurmdSpoolDir={directory}/spool
SlurmctldPidFile={directory}/slurmctld.pid
SlurmdPidFile={directory}/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr={address} CPUs=4 State=UNKNOWN
PartitionName=all Nodes=ALL Default=YES State=UP
"""


def own_address():
    """127.0.0.1, or 127.0.1.1 on a Debian desktop."""
    return socket.gethostbyname(socket.gethostname())


def obstacle():
    """Why it cannot run here, if it cannot."""
    if not all(shutil.which(name, path=PATH) for name in ("munged", "slurmctld", "slurmd", "sbatch")):
        return "SLURM's daemons are not installed"
    with contextlib.suppress(OSError):
        if own_address().startswith("127."):
            return None
    return "SLURM listens on the address of the host's name, which is not a loopback address here"


def free_ports():
    with socket.create_server(("127.0.0.1", 0)) as one, socket.create_server(("127.0.0.1", 0)) as two:
        return one.getsockname()[1], two.getsockname()[1]


class Slurm:
    def __init__(self, directory):
        inherited = support.environment(threads=None).items()
        self.env = {name: value for name, value in inherited if not name.startswith(("SLURM_", "SBATCH_"))}
        self.env.update(PATH=PATH, SLURM_CONF=str(directory / "slurm.conf"))

    def __call__(self, *command, **options):
        done = subprocess.run(list(map(str, command)), env=self.env, capture_output=True, text=True, timeout=120,
                              stdin=subprocess.DEVNULL, **options)
        return done.stdout.strip() if done.returncode == 0 else f"failed: {done.stderr}"


@contextlib.contextmanager
def daemon(slurm, directory, *command):
    with open(directory / f"{command[0]}.log", "w") as log:
        process = subprocess.Popen(command, env=slurm.env, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield
    except Exception:
        print((directory / f"{command[0]}.log").read_text())
        raise
    finally:
        process.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            process.wait(10)
        process.kill()


@contextlib.contextmanager
def running():
    with contextlib.ExitStack() as stack:
        directory = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="slurm-")))
        directory.chmod(0o755)  # munged wants its socket reachable, and its key private
        (directory / "key").touch(0o600)
        (directory / "key").write_bytes(os.urandom(128))
        (directory / "spool").mkdir()
        # No cgroup is used, but slurmd loads a plugin anyway, and the one for version 2 needs systemd.
        (directory / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        (directory / "slurm.conf").write_text(CONFIGURATION.format(
            host=socket.gethostname().split(".")[0], address=own_address(), ports=free_ports(),
            user=getpass.getuser(), directory=directory))
        slurm = Slurm(directory)
        stack.enter_context(daemon(slurm, directory, "munged", "--foreground", f"--key-file={directory}/key",
                                   f"--socket={directory}/munge.socket", f"--pid-file={directory}/munged.pid",
                                   f"--seed-file={directory}/seed"))
        support.wait_until((directory / "munge.socket").exists, 20)
        stack.enter_context(daemon(slurm, directory, "slurmctld", "-D"))
        stack.enter_context(daemon(slurm, directory, "slurmd", "-D"))
        support.wait_until(lambda: slurm("sinfo", "--noheader", "--format=%t") == "idle", 30)
        try:
            yield slurm
        finally:
            slurm("scancel", "--partition=all")
            support.wait_until(lambda: not slurm("squeue", "--noheader"))
