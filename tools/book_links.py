"""Point the built book's links, which were written for Jupyter and GitHub, at its own pages, and check them all."""

import posixpath
import re
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from bs4 import BeautifulSoup

from ecoepi.claims import read_claims


def anchors(page: BeautifulSoup, in_notebook: bool) -> dict[str, str]:
    """Each name by which a link may mean a place on the page, with that place's id."""
    places: dict[str, str] = {}
    for number, heading in enumerate(page.select("article :is(h1, h2, h3, h4, h5, h6, .rubric)")):
        title = re.sub(r"\\[()]", "$", heading.get_text().removesuffix("#"))
        if not in_notebook:  # GitHub's spelling
            title = re.sub(r"[^\w -]", "", title.lower())
        place = heading.parent if heading.parent and heading.parent.name == "section" else heading
        place["id"] = place.get("id") or f"heading-{number}"
        places.setdefault(title.replace(" ", "-"), str(place["id"]))
    return {str(tag["id"]): str(tag["id"]) for tag in page.select("[id]")} | places


def page_of(source: str) -> str:
    if source == "README.md":
        return "index.html"
    return re.sub(r"\.(md|ipynb)$", ".html", source)


def resolve_links(site: Path, project: Path, repository: str) -> list[str]:
    """Rewrite the pages in `site`, and return what is wrong: dead links, and anything loaded from elsewhere.

    A link to another file of the project goes to the repository, and is plain text while that has no address.
    """
    paths = [path.relative_to(site).as_posix() for path in sorted(site.rglob("*.html"))]
    pages = {name: BeautifulSoup((site / name).read_bytes(), "html.parser") for name in paths if name[0] != "_"}
    places = {name: anchors(page, name.startswith("notebooks/")) for name, page in pages.items()}
    for notebook in project.glob("notebooks/[0-9]*.ipynb"):
        for claim in read_claims(notebook):  # whose links name cells
            places[f"notebooks/{notebook.stem}.html"].setdefault(urlsplit(claim["link"]).fragment, claim["anchor"])
    faults = []
    for name, page in pages.items():
        folder = posixpath.dirname(name) or "."
        for tag in page.select("[src], link[href]"):
            address = urlsplit(str(tag.get("src") or tag["href"]))
            if address.scheme == "data" or address.geturl() == "#":
                continue
            if address.netloc or not (site / folder / unquote(address.path)).exists():
                faults.append(f"{name} loads {address.geturl()}, which is not in the book")
        for link in page.select("a[href]"):
            address = urlsplit(str(link["href"]))
            if address.scheme or address.netloc:
                continue
            source = posixpath.normpath(posixpath.join(folder, unquote(address.path))) if address.path else name
            target, fragment = page_of(source), unquote(address.fragment)
            if target in pages and (not fragment or fragment in places[target]):
                path = "" if target == name else quote(posixpath.relpath(target, folder))
                link["href"] = f"{path}#{places[target][fragment]}" if fragment else path or "#"
            elif target in pages or not (project / source).exists():
                faults.append(f"{name} links to {link['href']}, which leads nowhere")
            elif repository:
                link["href"] = f"{repository}/blob/HEAD/{quote(source)}"
            else:
                link.unwrap()
        (site / name).write_text(str(page), encoding="utf-8")
    return faults
