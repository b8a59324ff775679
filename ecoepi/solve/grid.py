"""Run one job at every point of a parameter grid, in chunks, on threads or on any executor."""

import math
import pickle
import warnings
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from threading import Event
from typing import Any

import numba
import numpy as np

from ecoepi.errors import ModelError, SolverError, finite_numbers, known_name
from ecoepi.model.model import Model
from ecoepi.progress import progress_bar

Axes = dict[str, np.ndarray]
MAX_POINTS = 10_000_000
CHUNKS = 64


def checked_axes(model: Model, grid: Mapping[str, Any], starts: bool = False) -> Axes:
    """The values along each axis. With `starts`, an axis may be an initial value, such as "I(0)"."""
    if not isinstance(grid, Mapping) or not grid:
        raise ModelError("Give the grid as values for each parameter, such as {'a': [1, 2, 3]}.")
    axes = {}
    valid = [*model.params, *(f"{state}(0)" for state in model.states if starts)]
    for name, values in grid.items():
        if starts and name in model.states:
            raise ModelError(f"{name} is a state. To sweep its initial value, write '{name}(0)'.")
        axis = finite_numbers(values, f"The values of {name}")
        axes[known_name(name, valid, "parameter")] = axis
        if not len(axis):
            raise ModelError(f"The values of {name} are empty.")
    if (size := math.prod(map(len, axes.values()))) > MAX_POINTS:
        raise ModelError(f"The grid has {size:,} points; the limit is {MAX_POINTS:,}.")
    if model.system.lags:  # refuse a negative delay before any work is done
        ends = {name: np.array([values.min(), values.max()]) for name, values in axes.items()}
        for corner in _points(ends, range(2 ** len(axes))):
            model.with_params(**{name: value for name, value in corner.items() if name in model.params})
    return axes


def _points(axes: Axes, flat: range) -> Iterator[dict[str, float]]:
    indices = np.unravel_index(flat, [len(values) for values in axes.values()])
    columns = [values[index].tolist() for values, index in zip(axes.values(), indices, strict=True)]
    return (dict(zip(axes, point, strict=True)) for point in zip(*columns, strict=True))


def _run_chunk(job: Callable, model: Model, axes: Axes, flat: range, cancelled: Event | None) -> list:
    results = []
    for point in _points(axes, flat):
        starts = {name.removesuffix("(0)"): point.pop(name) for name in axes if name.endswith("(0)")}
        options = {"starts": starts} if starts else {}
        try:
            results.append(job(model.with_params(**point), cancelled=cancelled, **options))
        except (SolverError, ModelError) as error:
            results.append(error.with_traceback(None))
    return results


class _Parcel(tuple):
    """The arguments of a chunk. Unpickling it runs the chunk."""

    def __reduce__(self) -> tuple:
        return _run_chunk, tuple(self)


def _submit(executor: Executor, *arguments: Any) -> Future:
    if not type(executor).__module__.startswith("distributed."):
        return executor.submit(_run_chunk, *arguments)
    # Dask waits for ever on a task that a worker cannot unpickle, but reports what goes wrong inside a task.
    import cloudpickle  # type: ignore[import-untyped, import-not-found, unused-ignore]

    return executor.submit(pickle.loads, cloudpickle.dumps(_Parcel(arguments)))


def run_grid(job: Callable, model: Model, axes: Axes, executor: Executor | None, out: np.ndarray) -> dict[tuple, str]:
    """Put job(model at the point, cancelled=...) into out[point]. Return why each failed point failed.

    If some axes are initial values, the job gets them by state, as starts=.
    """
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
        pending = {_submit(executor, job, model, axes, chunk, shared): chunk for chunk in chunks}
        leaving.callback(lambda: [future.cancel() for future in pending])
        progress = leaving.enter_context(progress_bar(total=size, unit="point"))
        for future in as_completed(pending):
            chunk = pending.pop(future)
            try:
                results = future.result()
            except ImportError as error:
                raise SolverError(
                    f"A worker cannot import what it needs ({error}). Install the same ecoepi on every worker."
                ) from error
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
