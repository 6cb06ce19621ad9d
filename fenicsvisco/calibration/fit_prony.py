"""A Prony series from relaxation or oscillation data, by least squares on the relative error."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from typing import Any

import numpy as np
from scipy.optimize import least_squares, nnls

from ..base import checks, markup, parallel
from ..base.arrays import Floats, Mask
from ..base.errors import InputError
from ..output.charts import chart
from .rows import rms, usable
from .series import PronySeries

Basis = Callable[[Floats], tuple[Floats, Floats]]  # from ln τ, each term's share in each row, and its slope


class PronyFit(PronySeries):
    """A fitted series. Printing it shows its constants.

    Attributes:
        error: The RMS of fit/data - 1 over all rows, with no weights.
        errors: The same for each column of the data, by name.
        dropped: The number of rows that could not be used.
    """

    def __init__(self, series: PronySeries, axis: Floats, data: dict[str, Floats], dropped: int) -> None:
        super().__init__(series.long_term, series.moduli, series.relaxation_times)
        self._axis, self._data, self.dropped = axis, data, dropped
        self.errors = {name: rms(fit / data[name] - 1) for name, fit in zip(data, self._curves(axis), strict=True)}
        self.error = rms(np.array(list(self.errors.values())))

    def _curves(self, axis: Floats) -> tuple[Floats, ...]:
        return (self.relaxation(axis),) if "modulus" in self._data else self.dynamic_moduli(axis)

    def plot(self, path: str | PathLike[str] | None = None) -> Any:
        """Chart the fit over the data. Returns the matplotlib figure."""
        return chart(path, self._draw)

    def _draw(self, figure: Any) -> None:
        axes, axis = figure.subplots(), np.geomspace(self._axis[self._axis > 0].min(), self._axis.max(), 600)
        for k, ((name, values), fit) in enumerate(zip(self._data.items(), self._curves(axis), strict=True)):
            axes.loglog(self._axis, values, "o", color=f"C{k}", markersize=3, alpha=0.4, label=f"{name}, measured")
            axes.loglog(axis, fit, color=f"C{k}", label=f"fit, RMS error {self.errors[name]:.2%}")
        axes.set(xlabel="time" if "modulus" in self._data else "frequency", ylabel="modulus")
        axes.legend()

    def _repr_html_(self) -> str:
        return markup.verbatim(repr(self)) + markup.figure(self._draw, "the fit over the data")

    def __repr__(self) -> str:
        errors = ", ".join(f"{name} {error:.3%}" for name, error in self.errors.items())
        title = f"Prony series of {len(self.moduli)} terms. RMS error: {errors}. Rows left out: {self.dropped}."
        return f"{title}\n{super().__repr__()}"


def fit_prony(
    time: Any = None,
    modulus: Any = None,
    terms: int | None = None,
    *,
    frequency: Any = None,
    storage: Any = None,
    loss: Any = None,
    weights: Any = None,
) -> PronyFit:
    """Fit the moduli, none negative, and the times of a Prony series.

    Args:
        time: The times of a relaxation test.
        modulus: The relaxation modulus at each.
        terms: How many, besides the long-term modulus. Without it, the fewest that come near the best fit.
        frequency: In place of `time`, the frequencies of an oscillation test, in cycles per time.
        storage: The storage modulus at each.
        loss: The loss modulus at each.
        weights: Factors on the relative errors: one for each row; or, in frequency, a pair for the storage and
            the loss, each a number or one for each row.
    """
    given = [value is not None for value in (time, modulus, frequency, storage, loss)]
    if given not in ([True] * 2 + [False] * 3, [False] * 2 + [True] * 3):
        raise InputError("Give time and modulus; or frequency, storage and loss.")
    if time is not None:
        (axis, values), kept = usable({"time": time, "modulus": modulus}, ["modulus"], ["time"])
        data, scales, basis = {"modulus": values}, axis[axis > 0], _in_time(axis)
    else:
        columns = {"frequency": frequency, "storage": storage, "loss": loss}
        (axis, *both), kept = usable(columns, positive=columns)
        data, scales, basis = {"storage": both[0], "loss": both[1]}, 1 / (2 * np.pi * axis), _in_frequency(axis)
    if np.ptp(axis) == 0:
        raise InputError("All rows have one time or frequency. A fit needs a range of them.")
    factors = _weights(weights, kept, len(data))
    if time is not None and weights is None:
        factors = _against_dips(axis, values)
    problem = _Problem(basis, data, factors, np.log([scales.min(), scales.max()]))
    most = (len(data) * len(axis) - 1) // 2
    if terms is not None and checks.count("terms", terms) > min(most, 200):
        raise InputError(f"{terms} terms are too many for {len(axis)} rows. Give at most {min(most, 200)}.")

    series = parallel.on_root(lambda: problem.solve(terms) if terms else problem.fewest(max(most, 1)))
    fit = PronyFit(series, axis, data, int(np.count_nonzero(~kept)))
    if time is not None and _rises(values[np.argsort(axis)]):
        parallel.warn("The modulus rises with time, which no relaxation does. Is this column a compliance?")
    elif time is not None and weights is None and problem.floor() > 0.08:
        parallel.warn(
            f"No relaxation fits these rows to better than {problem.floor():.0%}. Look at plot(), and leave out "
            "noise and the rows from before the strain was steady."
        )
    if time is None and weights is None and problem.floor() > 0.08:
        parallel.warn(
            f"The storage and loss moduli contradict each other: no positive spectrum fits both to better than "
            f"{problem.floor():.0%}. Say which to trust with weights=(storage, loss), such as weights=(1, 0.1)."
        )
    return fit


def _against_dips(time: Floats, modulus: Floats) -> Floats:
    """Weights that keep a row which noise has taken close to zero from pulling the whole fit down to it.

    A modulus never rises, so a row far below those that follow is noise. Its error is taken relative to them.
    """
    order = np.argsort(time)
    later = np.array([np.median(modulus[order[k : k + 15]]) for k in range(len(order))])[np.argsort(order)]
    dips = modulus < 0.7 * later
    if dips.any():
        parallel.warn(f"{dips.sum()} rows lie far below the moduli that follow them, and are given less weight.")
    return np.where(dips, modulus / later, 1.0)


def _rises(values: Floats) -> bool:
    early, late = np.array_split(values, 2)
    return bool(np.median(late) > 1.05 * np.median(early))


def _weights(given: Any, kept: Mask, columns: int) -> Floats:
    pair = columns == 2 and isinstance(given, tuple | list | np.ndarray) and len(given) == 2
    parts = [checks.array("weights", 1 if part is None else part) for part in (given if pair else [given] * columns)]
    if any(part.shape not in ((), kept.shape) or (part < 0).any() for part in parts) or not any(p.any() for p in parts):
        raise InputError(f"weights needs one value for each of the {len(kept)} rows, none negative and not all zero.")
    return np.concatenate([np.broadcast_to(part, kept.shape)[kept] for part in parts])


def _in_time(time: Floats) -> Basis:
    def basis(logs: Floats) -> tuple[Floats, Floats]:
        x = np.outer(time, np.exp(-logs))
        return np.exp(-x), x * np.exp(-x)

    return basis


def _in_frequency(frequency: Floats) -> Basis:
    def basis(logs: Floats) -> tuple[Floats, Floats]:
        x = 2j * np.pi * np.outer(frequency, np.exp(logs))
        share, slope = x / (1 + x), x / (1 + x) / (1 + x)
        return np.vstack([share.real, share.imag]), np.vstack([slope.real, slope.imag])

    return basis


class _Problem:
    """The moduli are linear, and found by NNLS for any times. So only the times are iterated on."""

    def __init__(self, basis: Basis, data: dict[str, Floats], weights: Floats, span: Floats) -> None:
        self._basis, self._span = basis, span
        self._target = weights / rms(weights)
        self._scale = (self._target / np.concatenate(list(data.values())))[:, None]
        self._lasting = np.concatenate([np.full(len(v), name != "loss") for name, v in data.items()])[:, None]
        self._dense = np.arange(span[0] - 1, span[1] + 1.5, max(0.5, np.ptp(span) / 200))

    def _linear(self, logs: Floats) -> tuple[Floats, Floats, Floats]:
        matrix = self._scale * np.hstack([self._basis(logs)[0], self._lasting])
        sizes = np.linalg.norm(matrix, axis=0) + 1e-300
        moduli = nnls(matrix / sizes, self._target, maxiter=50 * len(sizes))[0] / sizes
        return matrix @ moduli - self._target, moduli, matrix / sizes

    def floor(self) -> float:
        """The error of the best spectrum, with any number of terms."""
        return rms(self._linear(self._dense)[0])

    def _refined(self, logs: Floats, beyond: float = 4.0) -> Floats:
        def jacobian(logs: Floats) -> Floats:  # Kaufman's, for a variable projection
            _, moduli, matrix = self._linear(logs)
            slopes, active = self._scale * self._basis(logs)[1] * moduli[:-1], np.linalg.qr(matrix[:, moduli > 0])[0]
            return np.asarray(slopes - active @ (active.T @ slopes))

        low, high = self._span + [-3, beyond]
        options = {"bounds": (low, high), "ftol": 1e-5, "gtol": 1e-12, "max_nfev": 100}
        return np.asarray(least_squares(lambda x: self._linear(x)[0], logs.clip(low, high), jacobian, **options).x)

    def _best(self, terms: int) -> tuple[float, Floats]:
        logs = self._refined(self._span[0] + np.ptp(self._span) * (np.arange(terms) + 0.5) / terms)
        error = rms(self._linear(logs)[0])
        for _ in range(6):  # move the term that is missed least to where it helps most, while that pays
            rest = min((np.delete(logs, k) for k in range(terms)), key=lambda x: rms(self._linear(x)[0]))
            trial = self._refined(min((np.append(rest, x) for x in self._dense), key=lambda x: rms(self._linear(x)[0])))
            if (better := rms(self._linear(trial)[0])) > 0.99 * error:
                break
            error, logs = better, trial
        return error, logs

    def _series(self, logs: Floats) -> PronySeries:
        if logs.max() > self._span[1]:
            # A term that outlasts the data takes over the long-term modulus. It stays only if the data need it.
            within = self._refined(logs, beyond=0.0)
            logs = within if rms(self._linear(within)[0]) <= 1.1 * rms(self._linear(logs)[0]) else logs
        moduli = self._linear(logs)[1]
        noticed = moduli[-1] * self._scale.max() > 1e-6  # a long-term modulus that no row can see is that of a melt
        return PronySeries(moduli[-1] * noticed, moduli[:-1], np.exp(logs))

    def solve(self, terms: int) -> PronySeries:
        return self._series(self._best(terms)[1])

    def fewest(self, most: int) -> PronySeries:
        enough = max(1.05 * self.floor(), 2e-3)
        low, high = 0, min(most, int(np.ptp(self._span)) + 2)
        found = None
        while high - low > 1:
            error, logs = self._best(middle := (low + high) // 2)
            low, high, found = (low, middle, logs) if error <= enough else (middle, high, found)
        return self._series(self._best(high)[1] if found is None else found)
