"""One HTTP download, with time-outs, retries and a limit on its size."""

import time

from calibrate.series.files import limits

PAUSES = (1.0, 4.0)  # seconds before each retry
SILENCE = 90.0  # seconds; the World Bank can take 45 to start a reply
DEADLINE = 600.0


class FetchError(OSError):
    """A download failed or was unusable. Earlier copies are untouched."""


def download(url: str) -> bytes:
    import httpx

    for pause in (0, *PAUSES):
        time.sleep(pause)
        try:
            return _attempt(url)
        except httpx.HTTPStatusError as error:
            status = error.response.status_code
            cause = f"HTTP {status} {error.response.reason_phrase}"
            if status < 500 and status not in (408, 429):
                break
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            cause = str(error) or type(error).__name__
    raise FetchError(f"Could not download {url} ({cause}). Try later, or download it in a browser.")


def _attempt(url: str) -> bytes:
    import httpx

    started, content = time.monotonic(), bytearray()
    timeout = httpx.Timeout(SILENCE, connect=15)
    with httpx.stream("GET", url, timeout=timeout, follow_redirects=True) as reply:
        reply.raise_for_status()
        for chunk in reply.iter_bytes():
            content += chunk
            limits.check_bytes(url, len(content), limits.FILE_BYTES, "is over")
            if time.monotonic() - started > DEADLINE:
                raise TimeoutError(f"not complete after {DEADLINE:.0f} s")
    return bytes(content)
