"""When to ask a server again, and how long to wait first."""

import email.utils
import ssl
import threading
import time
from collections.abc import Iterator

import requests
import urllib3

from tdalib.errors import InputError

WAIT_LIMIT_S = 600  # all the waiting for one route
BUSY = (429, 500, 502, 503, 504)
_TRIES = 5  # in a row without progress, unless the server has asked us to slow down
_SLOW_TRIES = 20
_LONGEST_GUESS_S = 60
_SILENT_S = 2  # a pause no longer than this needs no message


class TooLongToWait(InputError):
    """The server is only busy, so the same command may work later."""


def causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error and those behind it. requests, remotezip and zipfile each wrap the one that tells the cause."""
    while error is not None:
        yield error
        error = error.__cause__ or error.__context__


def answer_in(error: BaseException) -> requests.Response | None:
    return next((cause.response for cause in causes(error) if isinstance(cause, requests.HTTPError)), None)


def is_bad_certificate(error: BaseException) -> bool:
    return any(isinstance(cause, ssl.SSLCertVerificationError) for cause in causes(error))


def is_broken_connection(error: BaseException) -> bool:
    kinds = requests.RequestException | urllib3.exceptions.HTTPError
    is_network = any(isinstance(cause, kinds) for cause in causes(error))
    return is_network and answer_in(error) is None and not is_bad_certificate(error)


def wait_asked(answer: requests.Response) -> float | None:
    """Return the seconds that an answer asks for. A date is read against the server's clock, as ours may be wrong."""

    def moment(header: str) -> float | None:
        parts = email.utils.parsedate_tz(answer.headers.get(header, ""))
        return email.utils.mktime_tz(parts) if parts else None

    if (seconds := answer.headers.get("Retry-After", "").strip()).isdecimal():
        return float(seconds)
    until = moment("Retry-After")
    reset = answer.headers.get("X-RateLimit-Reset", "")  # GitHub's way
    if until is None and answer.headers.get("X-RateLimit-Remaining") == "0" and reset.isdecimal():
        until = float(reset)
    return None if until is None else max(0.0, until - (moment("Date") or time.time()))


class Patience:
    """The waiting of all the threads that follow one route. A pause that one of them is asked for holds for all."""

    def __init__(self, backoff_s: float, stopped: threading.Event) -> None:
        self.has_answered = False
        self.is_limited = False  # the server has asked us to slow down
        self._backoff_s, self._stopped, self._lock = backoff_s, stopped, threading.Lock()
        self._failures: dict[str, tuple[int, int]] = {}  # by address: how many in a row, and the progress made
        self._resume_at = self._waited_s = 0.0

    def wait(self) -> None:
        """Return once the next request may be sent."""
        while (left_s := self._resume_at - time.monotonic()) > 0 and not self._stopped.is_set():
            time.sleep(min(left_s, 0.2))  # on Windows, a long wait for an event does not see Ctrl-C
        if self._stopped.is_set():
            raise InputError("it was stopped")

    def succeeded(self, url: str) -> None:
        self._failures.pop(url, None)

    def after(self, error: Exception, url: str, progress: int = 0) -> None:
        """Arrange the pause before another try, or raise the error if there is to be none."""
        with self._lock:
            count, most = self._failures.get(url, (0, 0))
            count = 1 if progress > most else count + 1
            self._failures[url] = count, max(most, progress)
            pause_s, reason = self._pause(error, count)
            now = time.monotonic()
            more_s = now + pause_s - max(now, self._resume_at)
            if more_s <= 0:
                return
            if self._waited_s + more_s > WAIT_LIMIT_S:
                raise TooLongToWait(
                    f"it {reason}, and {pause_s:.0f} s more would pass the limit of {WAIT_LIMIT_S} s of waiting"
                ) from None
            self._waited_s, self._resume_at = self._waited_s + more_s, now + pause_s
        if more_s > _SILENT_S or (self.is_limited and more_s > pause_s / 2):
            print(f"The server {reason}. Waiting {pause_s:.0f} s (at most {WAIT_LIMIT_S} s in all).", flush=True)

    def _pause(self, error: Exception, count: int) -> tuple[float, str]:
        guess_s = min(self._backoff_s * 2 ** (count - 1), _LONGEST_GUESS_S)
        if (answer := answer_in(error)) is not None:
            asked_s = wait_asked(answer) if answer.status_code in (403, *BUSY) else None
            if (asked_s is not None or answer.status_code == 429) and count < _SLOW_TRIES:
                self.is_limited = True
                return max(asked_s, self._backoff_s / 2) if asked_s is not None else guess_s, "asks us to slow down"
            if answer.status_code in BUSY and count < _TRIES:
                return guess_s, f"answered {answer.status_code}"
        elif is_broken_connection(error) and count < _TRIES:
            unreachable = any(isinstance(cause, urllib3.exceptions.ConnectTimeoutError) for cause in causes(error))
            if self.has_answered or not unreachable:  # with no network at all, waiting would not help
                return guess_s if count > 1 else 0.0, "broke the connection"  # once is usual for an idle one
        raise error
