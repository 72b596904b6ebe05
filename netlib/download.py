"""Fill the cache with pooch. A file gets its name only once it is whole and has the right checksum."""

from __future__ import annotations

import os
import re
import sys
import tempfile
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import urlsplit

from tqdm import tqdm

from netlib.cache import is_intact
from netlib.sources import Source

NEEDS_POOCH = "to download the models, first run: python -m pip install pooch"
TIMEOUT = 30.0  # seconds of silence after which a server is given up
NOT_FOUND = 404
ELSEWHERE = "name a mirror with --mirror, or a folder of models with --data"


class DownloadError(Exception):
    """The models cannot be had. The message is one line, for the user."""


def check_mirror(mirror: str) -> None:
    try:
        parts = urlsplit(mirror)
        is_sound = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        is_sound = False
    if not is_sound:
        raise ValueError(f"a mirror is an http:// or https:// address, not {_shown(mirror)}; a folder goes in --data")


def fill(cache: Path, wanted: Sequence[Source], mirror: str | None) -> None:
    """Download what is missing or damaged. If nothing is, this needs no network, no pooch and no right to write."""
    missing = [source for source in wanted if not is_intact(source, cache)]
    if not missing:
        return
    if not find_spec("pooch"):
        raise DownloadError(NEEDS_POOCH)
    try:
        _make_room(cache, missing)
        print(f"downloading {len(missing)} of {len(wanted)} models into {cache}", file=sys.stderr)
        tqdm.monitor_interval = 0  # its thread would still be there when the solves fork
        with tqdm(total=sum(source.size for source in missing), unit="B", unit_scale=True, leave=False) as progress:
            for source in missing:
                progress.set_description(f"{source.label:20}", refresh=False)
                _download(source, cache, mirror)
                progress.update(source.size)
    except OSError as error:
        raise DownloadError(f"cannot write to the cache {cache} ({_cause(error)}); name another with --cache") from None


def _make_room(cache: Path, missing: Sequence[Source]) -> None:
    for folder in {(cache / source.file).parent for source in missing}:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    for path in (cache / source.file for source in missing):
        if os.path.lexists(path):
            path.unlink()
            print(f"{path} was damaged, and has been removed", file=sys.stderr)


def _download(source: Source, cache: Path, mirror: str | None) -> None:
    import pooch
    import requests

    pooch.get_logger().setLevel("WARNING")  # its line for each file would break up the progress bar
    path, urls = cache / source.file, source.urls(mirror)
    downloader = pooch.HTTPDownloader(timeout=TIMEOUT, chunk_size=2**16)
    for url in urls:
        try:
            pooch.retrieve(url, f"sha256:{source.sha256}", path.name, path.parent, downloader=downloader)
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", None)
            if status == NOT_FOUND:
                continue
            problem = f"the server answered {status}; try later, or {ELSEWHERE}"
        except requests.exceptions.ChunkedEncodingError:
            problem = "the download was cut short; run the command again to go on from this model"
        except requests.RequestException as error:
            problem = f"the connection failed ({_cause(error)}); check the network, or {ELSEWHERE}"
        except ValueError:
            problem = f"it has the wrong SHA-256 checksum, and was not kept; try again, or {ELSEWHERE}"
        else:
            path.chmod(path.parent.stat().st_mode & 0o666)  # pooch leaves it to its owner alone
            return
        raise DownloadError(f"cannot get {source.label} from {_shown(url)}: {problem}")
    raise DownloadError(f"cannot get {source.label}: there is no file at {' or '.join(map(_shown, urls))}")


def _cause(error: BaseException) -> str:
    """Return the system's own words for an error, from under the layers that requests wraps around them."""
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return " ".join(str(getattr(error, "strerror", None) or error).split())


def _shown(url: str) -> str:
    """Return an address without its user's name and password, fit to be printed."""
    return re.sub(r"//[^/]*@", "//", url)
