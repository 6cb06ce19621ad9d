"""A quiet end when the reader of the output has had enough, as `head` does."""

from __future__ import annotations

import os
import select

_STREAMS = (1, 2)  # standard output and standard error


def drop_unread() -> bool:
    """Whether a stream has lost its reader. What is still written to it goes nowhere, or Python would complain."""
    streams = select.poll()
    for stream in _STREAMS:
        streams.register(stream, select.POLLOUT)
    unread = [stream for stream, events in streams.poll(0) if events & (select.POLLERR | select.POLLHUP)]
    with open(os.devnull, "wb") as nowhere:
        for stream in unread:
            os.dup2(nowhere.fileno(), stream)
    return bool(unread)
