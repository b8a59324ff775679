"""Each notebook in JupyterLab, as a reader meets it. Set SCREENSHOTS to a folder to keep every page in both themes."""

import os
import statistics
from pathlib import Path

import pytest
from playwright.sync_api import expect

NAMES = sorted(path.stem for path in (Path(__file__).parents[2] / "notebooks").glob("[0-9]*.py"))
ERRORS = ".jp-OutputArea :is([data-mime-type$='jupyter.stderr'], [data-mime-type$='jupyter.error']), mjx-merror"
NOTEBOOK = "window.jupyterapp.shell.currentWidget"
WATCH = """image => {
    window.drawn = []; window.moved = [];
    image.addEventListener('load', () => drawn.push(performance.now()));
    document.addEventListener('mousemove', () => moved.push(performance.now()), true);
}"""
PIXELS = """image => {
    const canvas = document.createElement('canvas');
    [canvas.width, canvas.height] = [image.naturalWidth, image.naturalHeight];
    canvas.getContext('2d').drawImage(image, 0, 0);
    return canvas.toDataURL();
}"""


def screenshots(page, name):
    for theme in ("dark", "light"):
        page.emulate_media(color_scheme=theme)
        page.wait_for_timeout(3000)
        scroller = page.locator(".jp-NotebookPanel .jp-WindowedPanel-outer")
        for number, top in enumerate(range(0, scroller.evaluate("e => e.scrollHeight"), 950)):
            scroller.evaluate("(e, top) => e.scrollTo(0, top)", top)
            page.wait_for_timeout(150)
            scroller.screenshot(path=Path(os.environ["SCREENSHOTS"], f"{name}-{theme}-{number:02}.png"))


def drag(page, panel):
    """Drag the first slider slowly, then fast. Returns the delays from each slow move to its picture."""
    image, handle = panel.locator("img"), panel.locator(".noUi-handle").first
    handle.evaluate("e => e.scrollIntoView({block: 'center'})")
    page.wait_for_timeout(500)
    before, shape, grip = image.evaluate(PIXELS), panel.bounding_box(), handle.bounding_box()
    track = panel.locator(".noUi-base").first.bounding_box()
    x, y = grip["x"] + grip["width"] / 2, grip["y"] + grip["height"] / 2
    step = 5 if x < track["x"] + track["width"] / 2 else -5
    page.mouse.move(x, y)
    page.mouse.down()
    image.evaluate(WATCH)
    delays = []
    for move in range(1, 10):
        count = page.evaluate("drawn.length")
        page.mouse.move(x + step * move, y)
        page.wait_for_function("count => drawn.length > count", arg=count)
        delays.append(page.evaluate("drawn.at(-1) - moved.at(-1)"))
    assert image.evaluate(PIXELS) != before

    # A burst of moves that no kernel could keep up with: the stale ones must be dropped, and the last one drawn.
    count = page.evaluate("drawn.length")
    burst = """([x, y, step]) => { for (let i = 0; i <= 200; i++) document.documentElement.dispatchEvent(
        new MouseEvent('mousemove', {clientX: x + step * (2 + i % 9), clientY: y, buttons: 1, bubbles: true})) }"""
    page.evaluate(burst, [x, y, step])
    page.wait_for_function("count => drawn.length > count && performance.now() - drawn.at(-1) > 1500", arg=count)
    assert page.evaluate("drawn.length") - count < 10
    shown = float(panel.locator(".widget-readout").first.inner_text())
    assert float(panel.locator("code").inner_text().split("=")[1].rstrip(")")) == pytest.approx(shown, rel=1e-3)
    page.mouse.up()
    assert panel.bounding_box() == shape, "the page jumped"
    return delays


@pytest.mark.parametrize("name", NAMES)
def test_it_runs_and_its_sliders_move_the_picture(name, lab, page):
    page.goto(lab(f"notebooks/{name}.ipynb"))
    page.wait_for_function(f"window.jupyterapp && {NOTEBOOK}?.sessionContext?.session?.kernel?.status === 'idle'")
    page.wait_for_selector(".jp-OutputArea img", state="attached")  # the stored figures, before anything has run
    assert page.get_by_text("Error displaying widget").count() == 0

    page.evaluate("window.jupyterapp.commands.execute('notebook:clear-all-cell-outputs')")
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    code = f"[...{NOTEBOOK}.model.cells].filter(cell => cell.type === 'code')"
    assert page.evaluate(f"{code}.every(cell => cell.executionCount)")
    if not name.startswith("00"):
        panel = page.locator(".ecoepi-explorer")
        print(f"\n{name}: {statistics.median(drag(page, panel)):.0f} ms from drag to picture", end=" ")
        assert panel.get_by_role("alert").count() == 0
    if os.environ.get("SCREENSHOTS"):
        screenshots(page, name)
    assert page.locator(ERRORS).all_inner_texts() == []
    page.evaluate(f"{NOTEBOOK}.sessionContext.shutdown()")


def test_the_scorecard_links_to_each_claim(lab, page):
    page.goto(lab(f"notebooks/{NAMES[0]}.ipynb"))
    page.get_by_role("link", name="C12", exact=True).click()
    expect(page.get_by_role("heading", name="C12.")).to_be_in_viewport(timeout=60_000)
