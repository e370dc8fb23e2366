"""The Green function by methods that share nothing with the product's tables.

Near the source: the principal-value integral of Wehausen and Laitone, by adaptive quadrature
along the real axis. In finite depth beyond that: John's series of eigenfunctions. In deep water
beyond that: the finite integral with Struve functions (Newman, 1985).
Each gives G and its derivatives in R, z and ζ.
"""

import math

import numpy as np
from scipy import integrate, optimize, special


def green(water, omega, distance, z, zeta):
    deep = omega**2 / water.gravity
    if math.isinf(water.depth):
        return rankine(water, omega, distance, z, zeta) + deep_water(deep, distance, z, zeta)
    if distance > 0.05 * water.depth:
        return _series(deep, water.wavenumber(omega), water.depth, distance, z, zeta)
    images = rankine(water, omega, distance, z, zeta)
    if math.isinf(omega):
        return images + _alternating_images(water.depth, distance, z, zeta)
    echoes = _echoes(deep, water.wavenumber(omega), water.depth, distance, z, zeta)
    return images + deep_water(deep, distance, z, zeta) + echoes


def _source(distance, z, zeta, flip, shift):
    rise = z - flip * zeta - shift
    r = np.hypot(distance, rise)
    return np.array([1 / r, -distance / r**3, -rise / r**3, flip * rise / r**3])


def rankine(water, omega, distance, z, zeta):
    sign = -1 if math.isinf(omega) else 1
    total = _source(distance, z, zeta, 1, 0) + sign * _source(distance, z, zeta, -1, 0)
    if math.isfinite(water.depth):
        total += _source(distance, z, zeta, -1, -2 * water.depth)
    return total


def deep_water(deep, distance, z, zeta):
    if deep in (0, math.inf):
        return np.zeros(4)
    x, y = deep * distance, -deep * (z + zeta)

    def finite(power):
        def integrand(s):  # t = x sinh s takes the peak at t = 0 out
            return math.exp(x * math.sinh(s) - y) / (x * math.cosh(s)) ** (power - 1)

        start = math.asinh(max(y - 40, 0) / x)
        return integrate.quad(integrand, start, math.asinh(y / x), epsabs=0, epsrel=1e-12)[0]

    wave = math.pi * math.exp(-y)
    value = wave * (2j * special.j0(x) - special.struve(0, x) - special.y0(x)) - 2 * finite(1)
    radial = wave * (-2j * special.j1(x) - 2 / math.pi + special.struve(1, x) + special.y1(x))
    up = deep**2 * (value + 2 / math.hypot(x, y))
    return np.array([deep * value, deep**2 * (radial + 2 * x * finite(3)), up, up])


def _echoes(deep, k, depth, distance, z, zeta):
    """Finite-depth less deep-water integrand, on a path that dips under both poles."""

    def integrand(mu):
        echo = np.exp(-2 * mu * depth)
        q = (mu + deep) / (mu - deep - (mu + deep) * echo)
        first = q * echo * (mu + deep) / (mu - deep) * np.exp(mu * (z + zeta))
        second = q * np.exp(-mu * (z + zeta + 4 * depth))
        third, fourth = (q * np.exp(mu * (way * (z - zeta) - 2 * depth)) for way in (1, -1))
        total, odd = first + second + third + fourth, third - fourth
        j0, j1 = special.jv(0, mu * distance), special.jv(1, mu * distance)
        up = [mu * j0 * (first - second + way * odd) for way in (1, -1)]
        return np.array([total * j0, -mu * total * j1, *up])

    dip = 1 - 1j
    turn = min(k, 1 / depth)
    legs = [(0, dip * turn), (dip * turn, 50 / depth - 1j * turn)]
    return sum(
        integrate.quad_vec(lambda t, a=a, b=b: integrand(a + t * (b - a)) * (b - a), 0, 1)[0]
        for a, b in legs
    )


def _series(deep, k, depth, distance, z, zeta):
    orders = np.arange(1, int(12 * depth / distance) + 5)
    if math.isinf(deep):
        roots = (orders - 0.5) * np.pi / depth
    else:
        roots = np.array([_root(deep * depth, order) for order in orders]) / depth
    norms = depth / 2 + np.sin(2 * roots * depth) / (4 * roots)
    (f, df), (g, dg) = (
        (np.cos(roots * (s + depth)), -roots * np.sin(roots * (s + depth))) for s in (z, zeta)
    )
    k0, k1 = special.k0(roots * distance), special.k1(roots * distance)
    local = 2 * np.array([f * g * k0, -roots * f * g * k1, df * g * k0, f * dg * k0]) @ (1 / norms)
    if math.isinf(deep):
        return local
    if deep == 0:
        return local - 2 / depth * np.array([math.log(distance / depth), 1 / distance, 0, 0])
    echo = math.exp(-2 * k * depth)
    norm = 2 * depth * echo - math.expm1(-4 * k * depth) / (2 * k)
    (f, df), (g, dg) = (
        (up + down, k * (up - down))
        for up, down in ((math.exp(k * s), math.exp(-k * (s + 2 * depth))) for s in (z, zeta))
    )
    h0, h1 = special.hankel1(0, k * distance), special.hankel1(1, k * distance)
    wave = np.array([f * g * h0, -k * f * g * h1, df * g * h0, f * dg * h0])
    return local + 1j * np.pi * wave / norm


def _root(kh, order):
    def balance(x):
        return x * math.sin(x) + kh * math.cos(x)

    return optimize.brentq(balance, (order - 0.5) * np.pi - 1e-9, order * np.pi + 1e-9, xtol=1e-14)


def _alternating_images(depth, distance, z, zeta):
    """The images beyond the first three; partial sums are averaged to speed them up."""
    orders = np.arange(1, 4001)
    terms = sum(
        (-1.0) ** orders * weight * _source(distance, z, zeta, flip, way * 2 * orders * depth)
        for weight, flip in ((1, 1), (-1, -1))
        for way in (1, -1)
    )
    return terms.sum(axis=1) - terms[:, -1] / 2 - _source(distance, z, zeta, -1, -2 * depth)
