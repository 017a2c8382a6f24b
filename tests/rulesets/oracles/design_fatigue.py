"""The fatigue methods in plain Python. Units: N, mm, MPa, N*m."""

from math import inf, log, pi, sqrt

from rulesets.oracles.outcomes import NOT_APPLICABLE, OutOfRange, at_most, ratio


def _slope(S, N_D, k, f_t):
    if k is not None:
        return k
    if at_most(0.9 * f_t, S).verdict == "pass":
        raise OutOfRange
    return log(N_D / 1e3) / log(0.9 * f_t / S)


def _strength(N, S, N_D, k):
    return S * (N_D / min(N, N_D)) ** (1 / k)


def _life(s, S, N_D, k):
    return inf if s <= S else N_D * (S / s) ** k


def _factors(sigma_D, K_t, q, C_L, C_S, C_F):
    K_f = 1 + q * (K_t - 1)
    return {"K_f": K_f, "sigma_Dc": sigma_D * C_L * C_S * C_F / K_f}


def _static(sigma_max, f_y, required):
    if f_y is None:
        return {"sigma_max": sigma_max, "safety_static": None}, {"static": NOT_APPLICABLE}
    safety = ratio(f_y, sigma_max)
    return {"sigma_max": sigma_max, "safety_static": safety}, {"static": at_most(required, safety)}


def _joined(*parts):
    results = {name: value for each, _ in parts for name, value in each.items()}
    return results, {name: found for _, each in parts for name, found in each.items()}


def sn_curve(sigma_D, required_safety=None, N_D=2e6, k=None, f_t=None, N=None, sigma_a=None):
    k = _slope(sigma_D, N_D, k, f_t)
    if N is None and sigma_a is None:
        raise OutOfRange
    sigma_N = None if N is None else _strength(N, sigma_D, N_D, k)
    N_max = None if sigma_a is None else _life(sigma_a, sigma_D, N_D, k)
    if any(cycles is not None and cycles < 1e3 for cycles in (N, N_max)):
        raise OutOfRange
    safety = None if None in (N, sigma_a) else sigma_N / sigma_a
    return (
        {"k": k, "sigma_N": sigma_N, "N_max": N_max, "safety": safety},
        {"fatigue": NOT_APPLICABLE if safety is None else at_most(required_safety, safety)},
    )


def _goodman(sigma_a, sigma_m, f_t, path, required_safety, N=None, N_D=2e6, k=None, **factors):
    results = _factors(**factors)
    sigma_N = results["sigma_Dc"]
    if N is not None:
        results["k"] = k = _slope(sigma_N, N_D, k, f_t)
        if N < 1e3:
            raise OutOfRange
        sigma_N = _strength(N, sigma_N, N_D, k)
    u = max(sigma_m, 0) / f_t
    if path == "constant_mean":
        sigma_lim = sigma_N * max(1 - u, 0)
    else:
        sigma_lim = sigma_a / (sigma_a / sigma_N + u)
    safety = sigma_lim / sigma_a
    results |= {"sigma_N": sigma_N, "u": u, "sigma_lim": sigma_lim, "safety": safety}
    return results, {"fatigue": at_most(required_safety, safety)}


def haigh(sigma_a, sigma_m, f_y=None, required_safety_static=None, **rest):
    return _joined(
        _goodman(sigma_a, sigma_m, **rest),
        _static(sigma_a + abs(sigma_m), f_y, required_safety_static),
    )


def _mises(x, y, z, tau):
    return sqrt(((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2 + 3 * tau**2)


def _tresca(x, y, z, tau):
    radius = sqrt((x - y) ** 2 / 4 + tau**2)
    principal = (z, (x + y) / 2 + radius, (x + y) / 2 - radius)
    return max(principal) - min(principal)


def multiaxial(criterion, f_y=None, required_safety_static=None, **rest):
    means = [rest.pop(name, 0) for name in ("sigma_xm", "sigma_ym", "sigma_zm", "tau_m")]
    swings = [rest.pop(name, 0) for name in ("sigma_xa", "sigma_ya", "sigma_za", "tau_a")]
    states = [[m + sign * a for m, a in zip(means, swings, strict=True)] for sign in (1, -1)]
    sigma_a, sigma_m = _mises(*swings), sum(means[:3])
    results = {
        "sigma_a": sigma_a,
        "sigma_m": sigma_m,
        "sigma_tresca": max(_tresca(*state) for state in states),
        "sigma_mises": max(_mises(*state) for state in states),
    }
    sigma_max = results["sigma_tresca" if criterion == "tresca" else "sigma_mises"]
    return _joined(
        (results, {}),
        _goodman(sigma_a, sigma_m, **rest)
        if sigma_a
        else ({"safety": None}, {"fatigue": NOT_APPLICABLE}),
        _static(sigma_max, f_y, required_safety_static),
    )


def miner(spectrum, f_t, required_safety, repeats=1, N_D=2e6, k=None, **factors):
    results = _factors(**factors)
    S = results["sigma_Dc"]
    k = _slope(S, N_D, k, f_t)
    if any(mean >= f_t for _, mean, _ in spectrum):
        raise OutOfRange
    stresses = [swing / (1 - max(mean, 0) / f_t) for swing, mean, _ in spectrum]
    counts = [cycles for _, _, cycles in spectrum]
    lives = [_life(s, S, N_D, k) for s in stresses]
    if min(lives) < 1e3:
        raise OutOfRange
    N = repeats * sum(counts)
    damage = repeats * sum(n / life for n, life in zip(counts, lives, strict=True))
    results |= {
        "k": k,
        "sigma_ar": max(stresses),
        "N": N,
        "damage": damage,
        "N_max": ratio(N, damage),
    }
    return results, {"miner": at_most(required_safety * damage, 1)}


def finite_life(
    sigma_max,
    f_t,
    N,
    R,
    K_l,
    K_d,
    K_t,
    required_safety,
    phi=0.5,
    f_y=None,
    required_safety_static=None,
):
    if N < 1e3:
        raise OutOfRange
    sigma_D = phi * f_t
    sigma_Dc = sigma_D / (K_l * K_d * K_t)
    sigma_DR = 1 / (1 / sigma_Dc + (1 + R) / ((1 - R) * f_t))
    sigma_1000 = f_t * (1 - R) / 2
    k = log(2000) / log(sigma_1000 / sigma_DR)
    sigma_N = _strength(N, sigma_DR, 2e6, k)
    sigma_a = sigma_max * (1 - R) / 2
    results = {
        "sigma_D": sigma_D,
        "sigma_Dc": sigma_Dc,
        "sigma_DR": sigma_DR,
        "sigma_1000": sigma_1000,
        "k": k,
        "sigma_N": sigma_N,
        "sigma_a": sigma_a,
        "safety": sigma_N / sigma_a,
    }
    return _joined(
        (results, {"fatigue": at_most(required_safety, results["safety"])}),
        _static(sigma_max, f_y, required_safety_static),
    )


def pin(F, L, d, f_y, **rest):
    M = F * L / 4
    sigma_b, tau = 32 * M / (pi * d**3), 4 * F / (pi * d**2)
    d_min = (32 * M * rest["required_safety_static"] / (pi * f_y)) ** (1 / 3)
    return _joined(
        ({"M": M / 1e3, "d_min": d_min, "sigma_b": sigma_b, "tau": tau}, {}),
        finite_life(sqrt(sigma_b**2 + 3 * tau**2), f_y=f_y, **rest),
    )


def curved_beam(F, r_i, r_o, A, section, f_y, **rest):
    if r_i >= r_o:
        raise OutOfRange
    r_n = (sqrt(r_i) + sqrt(r_o)) ** 2 / 4 if section == "round" else (r_o - r_i) / log(r_o / r_i)
    r_g = (r_i + r_o) / 2
    e, M = r_g - r_n, F * r_g
    return _joined(
        ({"r_n": r_n, "r_g": r_g, "e": e, "M": M / 1e3}, {}),
        finite_life(M * (r_n - r_i) / (A * e * r_i) + F / A, f_y=f_y, **rest),
    )


def bolt_fatigue(F_min, F_max, F_i, C, A_res, f_t, f_y, sigma_Dc, required_safety):
    sigma_i = F_i / A_res
    if F_min >= F_max or (1 - C) * F_max > F_i or sigma_i >= f_t:
        raise OutOfRange
    sigma_a = C * (F_max - F_min) / (2 * A_res)
    sigma_m = sigma_i + C * (F_max + F_min) / (2 * A_res)
    sigma_lim = (
        sigma_Dc * sigma_a * (f_t - sigma_i) / (f_t * sigma_a + sigma_Dc * (sigma_m - sigma_i))
    )
    results = {
        "sigma_i": sigma_i,
        "sigma_a": sigma_a,
        "sigma_m": sigma_m,
        "sigma_lim": sigma_lim,
        "sigma_m_lim": f_t * (1 - sigma_lim / sigma_Dc),
        "safety": sigma_lim / sigma_a,
    }
    return results, {
        "fatigue": at_most(required_safety, results["safety"]),
        "strength": at_most(sigma_m + sigma_a, f_y),
    }
