"""Runs one program, and prints its exit code, seconds and peak memory.

Linux counts a parent's memory in its child's peak, so this small process stands between the
benchmark and the program. Its own few megabytes are the least that can be reported.
"""

import os
import sys
import time

output, *command = sys.argv[1:]
flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
streams = [
    (os.POSIX_SPAWN_OPEN, 1, output, flags, 0o644),
    (os.POSIX_SPAWN_OPEN, 2, output + ".errors", flags, 0o644),
]
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ, file_actions=streams), 0)
seconds = time.perf_counter() - started
print(os.waitstatus_to_exitcode(status), seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024))
