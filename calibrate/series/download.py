"""One HTTP download, with time-outs, retries and a limit on its size."""

import os
import ssl
import time
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path

from calibrate.core import limits

PAUSES = (1.0, 4.0)  # seconds before each retry, unless the server asks for more
LONGEST_PAUSE = 120.0
SILENCE = 90.0  # seconds; the World Bank can take 45 to start a reply
DEADLINE = 600.0


class FetchError(OSError):
    """A download failed or was unusable. Earlier copies are untouched."""


def download(url: str) -> bytes:
    import httpx

    trusted, asked = _certificates(), 0.0
    for pause in (0, *PAUSES):
        time.sleep(max(pause, asked))
        try:
            return _attempt(url, trusted)
        except httpx.HTTPStatusError as error:
            status = error.response.status_code
            cause = f"HTTP {status} {error.response.reason_phrase}"
            asked = _seconds_asked(error.response.headers.get("Retry-After", ""))
            if asked > LONGEST_PAUSE:
                cause += f"; it asks for a wait of {asked:,.0f} s, over {LONGEST_PAUSE:.0f} s"
            if asked > LONGEST_PAUSE or (status < 500 and status not in (408, 429)):
                break
        except (httpx.HTTPError, httpx.InvalidURL, TimeoutError) as error:
            cause, asked = str(error) or type(error).__name__, 0
    raise FetchError(f"Could not download {url} ({cause}). Try later, or download it in a browser.")


def _certificates() -> ssl.SSLContext:
    """The system's store, where an office's proxy has its certificate, unless another is named."""
    import truststore

    file, folder = (os.environ.get(name) or None for name in ("SSL_CERT_FILE", "SSL_CERT_DIR"))
    if not (file or folder):
        return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    try:
        return ssl.create_default_context(cafile=file, capath=folder)
    except OSError as error:
        raise FetchError(
            f"Cannot read the certificates in {file or folder} ({error.strerror}). "
            "Correct or unset SSL_CERT_FILE."
        ) from None


def _seconds_asked(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110, section 10.2.3)."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        then = parsedate_to_datetime(retry_after)
    except ValueError:
        return 0
    return (then.replace(tzinfo=then.tzinfo or UTC) - datetime.now(UTC)).total_seconds()


def _attempt(url: str, trusted: ssl.SSLContext) -> bytes:
    import httpx

    started, content = time.monotonic(), bytearray()
    timeout = httpx.Timeout(SILENCE, connect=15)
    with httpx.stream("GET", url, timeout=timeout, follow_redirects=True, verify=trusted) as reply:
        reply.raise_for_status()
        for chunk in reply.iter_bytes():
            content += chunk
            limits.check_bytes(url, len(content), limits.FILE_BYTES, "is over")
            if time.monotonic() - started > DEADLINE:
                raise TimeoutError(f"not complete after {DEADLINE:.0f} s")
    return bytes(content)


def download_folder(publisher: str) -> Path:
    from platformdirs import user_data_path

    return user_data_path("calibrate", appauthor=False) / publisher
