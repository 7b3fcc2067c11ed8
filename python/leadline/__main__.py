"""The `leadline` command."""

import os
import signal
import sys
import sysconfig

from . import _native


def main() -> None:
    # The program has a handler of its own, and Python's would raise an exception after it.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    is_module = os.path.basename(sys.argv[0]) == "__main__.py"
    program = os.path.join(sysconfig.get_path("scripts"), "leadline") if is_module else sys.argv[0]
    sys.exit(_native.main(sys.argv, program))


if __name__ == "__main__":
    main()
