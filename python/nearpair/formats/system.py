"""What the command hands over, on each operating system. cli/system/child.h is its side."""

import contextlib
import functools
import os
import sys

if sys.platform == "win32":
    import ctypes
    import msvcrt

    def descriptors() -> tuple[int, int]:
        """Of the file, which is -1 if there is none, and of the answer."""
        file, answer = (int(text, 16) for text in os.environ["NEARPAIR_CONVERTER_HANDLES"].split())
        opened = msvcrt.open_osfhandle(file, os.O_RDONLY) if file else -1
        return opened, msvcrt.open_osfhandle(answer, os.O_WRONLY)

    def path_of(descriptor: int) -> str:
        path = ctypes.create_unicode_buffer(1 << 15)
        handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))
        if not ctypes.windll.kernel32.GetFinalPathNameByHandleW(handle, path, len(path), 0):
            raise ctypes.WinError()
        # Not every library takes the prefix, which only long paths need.
        plain = path.value.replace("\\\\?\\UNC", "\\", 1).removeprefix("\\\\?\\")
        return plain if len(plain) < 260 else path.value

else:
    import fcntl

    def descriptors() -> tuple[int, int]:
        return 3, 4

    def path_of(descriptor: int) -> str:
        if sys.platform == "darwin":  # There, all who open /dev/fd/3 share one position.
            return os.fsdecode(
                fcntl.fcntl(descriptor, fcntl.F_GETPATH, bytes(1024)).split(b"\0")[0]
            )
        return f"/dev/fd/{descriptor}"


if sys.platform == "linux":
    import resource

    _INHERITED_LIMIT = resource.getrlimit(resource.RLIMIT_DATA)

    @functools.cache
    def _memory_at_first() -> int | None:
        with contextlib.suppress(OSError), open("/proc/self/status", "rb") as status:
            for line in status:
                if line.startswith(b"VmData:"):
                    return int(line.split()[1]) << 10
        return None

    def limit_growth(size: int | None) -> None:
        """Makes allocations fail past `size` more than was in use at the first call."""
        soft, hard = _INHERITED_LIMIT
        if size is not None and (used := _memory_at_first()) is not None:
            soft = min(used + size, sys.maxsize if soft == resource.RLIM_INFINITY else soft)
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))

else:

    def limit_growth(size: int | None) -> None:
        """Here the budget holds only for what the command keeps."""
