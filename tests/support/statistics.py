"""Tolerances that follow from the counts."""

import math

SIGMAS = 4.5
"""A right result fails one check in 150 000."""


def assert_count_near(count, trials, rate, cluster=1):
    """``cluster`` is the most events that can come together, which bounds the variance."""
    expected = trials * rate
    assert abs(count - expected) <= SIGMAS * math.sqrt(expected * cluster) + 1, (
        f"{count} against {expected:.1f}"
    )


def counts_in(curves):
    """Everything in the curves that must not depend on how they were run."""
    return [{**row, "seconds": None} for curve in curves for row in curve.rows()]
