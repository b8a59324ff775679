"""When a progress bar stays silent."""

from concurrent.futures import ThreadPoolExecutor

import ecoepi as ee
from ecoepi import progress


def test_the_environment_can_silence_every_bar(monkeypatch):
    bars, tqdm = [], progress.tqdm

    def watched(*items, **options):
        bar = tqdm(*items, **options)
        bars.append(bar.disable)
        return bar

    monkeypatch.setattr(progress, "tqdm", watched)  # conftest.py sets TQDM_DISABLE
    ee.equilibria(ee.Model("; ".join(f"{x}' = {x}*(1 - {x}); {x}(0) = 1" for x in "abcde")))
    assert bars == [True]


def test_only_the_main_thread_shows_a_bar(monkeypatch):
    monkeypatch.setattr(progress, "tqdm", lambda _, disable=False, **look: "silent" if disable else "shown")
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(progress.progress_bar).result() == "silent"
    assert progress.progress_bar() == "shown"
