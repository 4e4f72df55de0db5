"""Build the site in `_site` with `nbdev-docs`, and fail on any warning or broken link."""

import os
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

from tools import ROOT, programs

LARGEST_PAGE = 3_000_000


class _Page(HTMLParser):
    "The ids that a page defines, the addresses that it links to, and those that it loads."

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.ids: set[str | None] = {""}
        self.links: list[str] = []
        self.loads: list[str] = []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.ids.add(dict(attrs).get("id"))
        addresses = [url for key, url in attrs if key in ("href", "src") and url]
        (self.links if tag == "a" else self.loads).extend(addresses)


def faults(site: Path) -> list[str]:
    "Broken links, requests that would leave the site, and pages that are too large."
    site = site.resolve()
    pages = {path: _Page(path) for path in sorted(site.rglob("*.html"))}
    found = []
    for path, page in pages.items():
        wrong = [f"loads {url} from outside" for url in page.loads if urlsplit(url).netloc]
        for url in map(urlsplit, page.links + page.loads):
            if url.scheme or url.netloc:
                continue
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if not (target.is_relative_to(site) and target.exists()):
                wrong.append(f"no such file: {url.geturl()}")
            elif target in pages and unquote(url.fragment) not in pages[target].ids:
                wrong.append(f"no such place: {url.geturl()}")
        if path.stat().st_size > LARGEST_PAGE:
            wrong.append(f"is larger than {LARGEST_PAGE:,} bytes")
        found += [f"{path.relative_to(site)}: {each}" for each in dict.fromkeys(wrong)]
    return found


def build(root: Path = ROOT) -> list[str]:
    "Build the site afresh, and list what is wrong with it."
    programs.ensure("quarto")
    for folder in ("_proc", "_site"):
        shutil.rmtree(root / folder, ignore_errors=True)
    # nbdev keeps Quarto's messages to itself, so they go to a log, which one process must write.
    log = root / "_proc/.quarto.log"
    variables = {"PATH": programs.search_path(), "OPENBLAS_NUM_THREADS": "1"}
    variables |= {"QUARTO_LOG": str(log), "QUARTO_LOG_LEVEL": "INFO"}
    for command in (["nbdev-proc-nbs"], ["nbdev-docs", "--n-workers", "1"]):
        if subprocess.run(command, cwd=root, env=os.environ | variables).returncode:
            return [f"{command[0]} failed"]
    lines = log.read_text(encoding="utf-8").splitlines()
    return [line for line in lines if "WARN" in line or "ERROR" in line] + faults(root / "_site")


if __name__ == "__main__":
    if problems := build():
        sys.exit("\n".join(problems))
    print("The site is in _site. To read it: make preview")
