"""The classes of ISO 4301 in plain Python. Units: N, hours."""

from rulesets.oracles.outcomes import NOT_APPLICABLE, OutOfRange, at_most

SPECTRUM_FACTORS = (0.125, 0.25, 0.5, 1)
HOURS = (200, 400, 800, 1600, 3200, 6300, 12500, 25000, 50000)


def mechanism_class(*, hours, spectrum=None, k_m=None, rated_class=None):
    if k_m is None:
        greatest = max(load for load, _ in spectrum)
        k_m = sum((load / greatest) ** 3 * share for load, share in spectrum)
    L = 1 + sum(k_m > limit * (1 + 1e-12) for limit in SPECTRUM_FACTORS)
    T = sum(hours > limit for limit in HOURS)
    M = max(1, L + T - 2)
    if M > 8:
        raise OutOfRange
    rating = at_most(M, int(rated_class[1])) if rated_class else NOT_APPLICABLE
    return {"k_m": k_m, "L": L, "T": T, "M": M, "mechanism_class": f"M{M}"}, {"rating": rating}
