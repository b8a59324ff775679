"""Run one job at every point of a parameter grid, in chunks, on threads or on any executor."""

import math
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from threading import Event
from typing import Any

import numba
import numpy as np
from tqdm import tqdm

from ecoepi.errors import ModelError, SolverError, finite_numbers, known_name
from ecoepi.model.model import Model

Axes = dict[str, np.ndarray]
MAX_POINTS = 10_000_000
CHUNKS = 64


def checked_axes(model: Model, grid: Mapping[str, Any]) -> Axes:
    if not isinstance(grid, Mapping) or not grid:
        raise ModelError("Give the grid as values for each parameter, such as {'a': [1, 2, 3]}.")
    axes = {}
    for name, values in grid.items():
        axis = axes[known_name(name, model.params, "parameter")] = finite_numbers(values, f"The values of {name}")
        if not len(axis):
            raise ModelError(f"The values of {name} are empty.")
    if (size := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise ModelError(f"The grid has {size:,} points; the limit is {MAX_POINTS:,}.")
    if model.system.lags:  # refuse a negative delay before any work is done
        for corner in _points({name: np.array([v.min(), v.max()]) for name, v in axes.items()}, range(2 ** len(axes))):
            model.with_params(**corner)
    return axes


def _points(axes: Axes, flat: range) -> Iterator[dict[str, float]]:
    indices = np.unravel_index(flat, [len(values) for values in axes.values()])
    columns = [values[index].tolist() for values, index in zip(axes.values(), indices, strict=True)]
    return (dict(zip(axes, point, strict=True)) for point in zip(*columns, strict=True))


def _run_chunk(job: Callable, model: Model, axes: Axes, flat: range, cancelled: Event | None) -> list:
    results = []
    for point in _points(axes, flat):
        try:
            results.append(job(model.with_params(**point), cancelled=cancelled))
        except (SolverError, ModelError) as error:
            results.append(error.with_traceback(None))
    return results


def run_grid(job: Callable, model: Model, axes: Axes, executor: Executor | None, out: np.ndarray) -> dict[tuple, str]:
    """Put job(model at the point, cancelled=...) into out[point]. Return why each failed point failed."""
    shape = out.shape[: len(axes)]
    size, errors = math.prod(shape), {}
    step = min(math.ceil(size / CHUNKS), 2000)
    with ExitStack() as leaving:
        if executor is None:
            executor = leaving.enter_context(ThreadPoolExecutor(numba.config.NUMBA_NUM_THREADS))
        elif hasattr(executor, "get_executor"):  # a Dask client
            executor = executor.get_executor()
        cancelled = Event()  # on an interrupt, this stops the chunks that threads have begun
        leaving.callback(cancelled.set)
        shared = cancelled if isinstance(executor, ThreadPoolExecutor) else None
        chunks = [range(start, min(start + step, size)) for start in range(0, size, step)]
        pending = {executor.submit(_run_chunk, job, model, axes, chunk, shared): chunk for chunk in chunks}
        leaving.callback(lambda: [future.cancel() for future in pending])
        progress = leaving.enter_context(tqdm(total=size, delay=2, leave=False, unit="point"))
        for future in as_completed(pending):
            chunk = pending.pop(future)
            try:
                results = future.result()
            except Exception as error:  # a lost worker loses only its own chunk
                results = [SolverError(f"{type(error).__name__}: {error}")] * len(chunk)
            for index, result in zip(np.transpose(np.unravel_index(chunk, shape)).tolist(), results, strict=True):
                if isinstance(result, Exception):
                    errors[tuple(index)] = str(result)
                else:
                    out[tuple(index)] = result
            progress.update(len(chunk))
    if errors:
        where = ", ".join(f"{name} = {axes[name][i]:g}" for name, i in zip(axes, min(errors), strict=True))
        message = f"{len(errors)} of {size} points failed; see .errors. The first is {where}: {errors[min(errors)]}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return dict(sorted(errors.items()))
