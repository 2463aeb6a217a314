"""A job object, which is how Windows ends a process with all its descendants."""

import ctypes
import struct
import sys

CREATE_SUSPENDED = 0x4
_KILL_ON_JOB_CLOSE = 0x2000
_EXTENDED_LIMIT_INFORMATION = 9
_ACCESS = 0x1 | 0x100 | 0x800  # PROCESS_TERMINATE, PROCESS_SET_QUOTA and PROCESS_SUSPEND_RESUME.
# JOBOBJECT_EXTENDED_LIMIT_INFORMATION: two times and the flags, the other basic limits, the I/O counters and
# four sizes of memory.
_LIMITS = struct.Struct("@qqI NNINII 6Q 4N")

if sys.platform == "win32":
    _kernel, _nt = ctypes.WinDLL("kernel32", use_last_error=True), ctypes.WinDLL("ntdll")
    _kernel.CreateJobObjectW.restype = _kernel.OpenProcess.restype = ctypes.c_void_p

    def enclose(pid: int) -> int:
        """Put a suspended process in a new job and resume it. The job is killed once its handle is closed."""
        job = ctypes.c_void_p(_kernel.CreateJobObjectW(None, None))
        process = ctypes.c_void_p(_kernel.OpenProcess(_ACCESS, False, pid))
        limits = _LIMITS.pack(0, 0, _KILL_ON_JOB_CLOSE, *[0] * 16)
        try:
            if not (
                job.value
                and _kernel.SetInformationJobObject(job, _EXTENDED_LIMIT_INFORMATION, limits, len(limits))
                and _kernel.AssignProcessToJobObject(job, process)
                and _nt.NtResumeProcess(process) == 0
            ):
                error = ctypes.WinError(ctypes.get_last_error())
                _kernel.CloseHandle(job)
                raise error
            return job.value
        finally:
            _kernel.CloseHandle(process)

    def close(job: int) -> None:
        """Kill every process in the job."""
        _kernel.CloseHandle(ctypes.c_void_p(job))
