"""Running the venue: its port, and the facts that come on standard input."""

import asyncio
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress

from matchproof_conformance.fix.venue.acceptor import Acceptor, Peer
from matchproof_conformance.fix.venue.venue import Venue
from matchproof_conformance.formats.jsonl import decode_command, encode_error, encode_reply
from matchproof_conformance.formats.text import TextFile
from matchproof_messages import InputError


def serve(venue: Venue, host: str, port: int, on_listening: Callable[[int], None]) -> None:
    """Until it is interrupted. `on_listening` is given the port."""
    if hasattr(signal, "SIGTTIN"):  # which would stop a background job that reads its terminal
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    asyncio.run(_serve(venue, host, port, on_listening))


async def _serve(venue: Venue, host: str, port: int, on_listening: Callable[[int], None]) -> None:
    loop, acceptor = asyncio.get_running_loop(), Acceptor(venue)
    try:
        server = await loop.create_server(lambda: Peer(acceptor), host, port)
    except OSError as error:
        cause = (
            os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or error
        )
        raise InputError(f"cannot listen on {host}:{port}: {cause}") from None
    except UnicodeError:
        raise InputError("--host is no host name") from None
    on_listening(server.sockets[0].getsockname()[1])
    threading.Thread(target=_read_facts, args=(acceptor, loop), daemon=True).start()
    try:
        await acceptor.keep_time()
    finally:
        server.close()
        acceptor.close()


def _read_facts(acceptor: Acceptor, loop: asyncio.AbstractEventLoop) -> None:
    """The venue outlives its input, and waits neither for that nor for the reader of its output.

    The streams are this thread's own, since Python cannot exit while it waits on `sys.stdin`.
    """
    with (
        suppress(OSError, InputError, RuntimeError, CancelledError),
        open(0, "rb", closefd=False) as facts,
        open(1, "w", encoding="utf-8", closefd=False) as replies,
    ):
        for _, lines in TextFile("<stdin>", facts).blocks(is_live=True):
            answer = _answer(acceptor, [line for line in lines if line.strip()])
            replies.writelines(asyncio.run_coroutine_threadsafe(answer, loop).result())
            replies.flush()


async def _answer(acceptor: Acceptor, lines: list[str]) -> list[str]:
    replies = []
    try:
        for line in lines:
            try:
                replies.append(encode_reply(acceptor.venue.tell(decode_command(line))) + "\n")
            except InputError as error:
                replies.append(encode_error(error) + "\n")
        acceptor.flush()
    except Exception as error:
        acceptor.fail(error)
    return replies
