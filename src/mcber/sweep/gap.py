"""How many decibels a measured curve lies from a link's theory, and what may have caused that."""

import math
import os
from collections.abc import Sequence
from typing import Annotated

import numpy as np
from pydantic import Field

from mcber.arrays import Floats
from mcber.errors import InputError
from mcber.files.measured import MeasuredCurve, read_measured
from mcber.link.link import Link, LinkLike, as_link
from mcber.link.operating_point import Axis
from mcber.sweep.compare import Comparison
from mcber.theory.rates import theory_columns
from mcber.value import validated

_SLIP_TOLERANCE_DB = 0.3
_WORST_GAP_TOLERANCES = 3
_GRID_STEP_DB = 0.5


def compare_measured(
    measured: MeasuredCurve | Sequence[MeasuredCurve] | str | os.PathLike[str],
    link: LinkLike | Sequence[LinkLike],
    *,
    tolerance_db: float = 0.3,
) -> Comparison:
    """The gap at each point: how much more SNR it took than theory needs for the same BER.

    A curve agrees if the median size of its gaps is within the tolerance, and every gap within three times
    that. Given several links, each curve is held against the one that it is named after, or else the nearest.
    """
    tolerance_db = validated("tolerance_db", tolerance_db, Annotated[float, Field(gt=0)])
    if isinstance(measured, str | os.PathLike):
        measured = read_measured(measured)
    links = [one for one in map(as_link, [link] if isinstance(link, LinkLike) else link) if one.modulation]
    if not links:
        raise InputError("a measured curve needs a link with a modulation to be compared with")
    rows, remarks, agrees = [], [], True
    for curve in [measured] if isinstance(measured, MeasuredCurve) else measured:
        candidates = [
            (one, *_gaps(curve, one)) for one in [one for one in links if str(one) == curve.name] or links
        ]
        candidates = [candidate for candidate in candidates if not np.isnan(candidate[2]).all()]
        if not candidates:
            raise InputError(f"{curve.name}: no point has a BER above 0, or the link has no theory")
        nearest, kind, gaps, expected = min(
            candidates, key=lambda candidate: np.nanmedian(np.abs(candidate[2]))
        )
        for at, ber, theory, gap in zip(
            curve.axis_db.tolist(), curve.ber.tolist(), expected.tolist(), gaps.tolist(), strict=True
        ):
            rows.append(
                {"curve": curve.name, curve.axis: at, "ber": ber, f"ber_{kind}": theory, "gap_db": gap}
            )
        is_close, verdict = _verdict(curve, nearest, kind, gaps, tolerance_db)
        agrees &= is_close
        remarks += verdict
    return Comparison(agrees, rows, remarks)


def _verdict(
    curve: MeasuredCurve, link: Link, kind: str, gaps: Floats, tolerance_db: float
) -> tuple[bool, list[str]]:
    worst, finite = int(np.nanargmax(np.abs(gaps))), gaps[np.isfinite(gaps)]
    median = float(np.median(finite)) if finite.size else gaps[worst]
    agrees = bool(
        np.nanmedian(np.abs(gaps)) <= tolerance_db
        and abs(gaps[worst]) <= _WORST_GAP_TOLERANCES * tolerance_db
    )
    remarks = [
        f"{curve.name} {'agrees' if agrees else 'disagrees'} with the {kind} BER of {link}, "
        f"at a tolerance of {tolerance_db:g} dB.",
        f"The median gap is {median:+.2f} dB, "
        f"and the largest {gaps[worst]:+.2f} dB at {curve.axis_db[worst]:g} dB; above 0 is worse.",
    ]
    if left_out := np.count_nonzero(curve.ber == 0):
        remarks.append(f"{left_out} of {gaps.size} points have a BER of 0, and so no gap.")
    return agrees, remarks + ([] if agrees else _hints(median, link))


def _gaps(curve: MeasuredCurve, link: Link) -> tuple[str, Floats, Floats]:
    from scipy.interpolate import PchipInterpolator

    at_points = theory_columns(link, Axis(curve.axis, tuple(curve.axis_db.tolist())))
    kind = "theory" if np.isfinite(at_points["ber_theory"]).any() else "ideal"
    grid = np.arange(max(curve.axis_db.min() - 20, -200), min(curve.axis_db.max() + 20, 200), _GRID_STEP_DB)
    ber = theory_columns(link, Axis(curve.axis, tuple(grid.tolist())))[f"ber_{kind}"]
    # Only while it falls can it be inverted.
    usable = (ber > 1e-300) & (ber < np.fmin.accumulate(np.r_[1, ber[:-1]]) * (1 - 1e-9))
    needed_db = np.full(curve.ber.size, np.nan)
    if usable.sum() > 1:
        inverse = PchipInterpolator(np.log(-np.log(ber[usable])), grid[usable], extrapolate=False)
        counted = (curve.ber > 0) & (curve.ber < 1)
        needed_db[counted] = inverse(np.log(-np.log(curve.ber[counted])))
        # Beyond all that theory gives within 20 dB, as after a loss of lock.
        needed_db[curve.ber > ber[usable].max()] = -np.inf
        needed_db[(curve.ber > 0) & (curve.ber < ber[usable].min())] = np.inf
    return kind, curve.axis_db - needed_db, at_points[f"ber_{kind}"]


def _hints(gap_db: float, link: Link) -> list[str]:
    bits, rate, step = (
        link.bits_per_symbol,
        link.code_rate,
        link.pulse.samples_per_symbol if link.pulse else 1,
    )
    slips = [
        (
            2,
            f"3 dB: the noise variance may be {'N0' if gap_db > 0 else 'N0/4'} per real dimension, "
            "where it should be N0/2",
        ),
        (bits, f"10 log10 of the {bits} bits a symbol: Eb/N0 and Es/N0 may be mixed up"),
        (
            1 / rate,
            f"10 log10 of the code rate {rate:.3g}: Eb may be counted per channel bit",
        ),
        (step, f"10 log10 of the {step} samples a symbol: the SNR may be per sample"),
    ]
    return [
        f"Hint: that is {text}."
        for factor, text in slips
        if factor > 1.1 and abs(abs(gap_db) - 10 * math.log10(factor)) < _SLIP_TOLERANCE_DB
    ]
