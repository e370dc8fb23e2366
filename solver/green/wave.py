"""The wave part W of the Green function between many pairs of points, read from its tables.

One look-up serves a pair both ways. A point meets a run of sources in short passes over separate
arrays, so that everything but the fetching of cells vectorises.
"""

import math
from typing import NamedTuple

import numpy as np

from hullwave.solver.arrays import Floats, Integers
from hullwave.solver.compiled import (
    Double1,
    Double2,
    Int,
    Single1,
    Single2,
    Single3,
    inlined,
    kernel,
)
from hullwave.solver.green.cubics import log, read_bicubic, read_complex, single, split
from hullwave.solver.green.tables import CELLS_PER_LOG, CELLS_PER_RADIAN, WaveTables

# Sources in a run: its scratch arrays stay in the first-level cache.
RUN = 128
# Rows of `Ends.traits`.
Z, NORMAL_X, NORMAL_Y, NORMAL_Z, DECAY, DECAY_SLOPE = range(6)


class Ends(NamedTuple):
    """One end of each pair, at one frequency.

    position: (2, point) x and y, in double precision since phases come from their differences.
    traits: (6, point) z, the normal, the wave's decay and its derivative along the normal.
    """

    position: Double2
    traits: Single2

    @classmethod
    def at(cls, points: Floats, normals: Floats, tables: WaveTables) -> "Ends":
        decay, slope = tables.water.decay(tables.wavenumber, points[:, 2])
        wave = math.sqrt(tables.amplitude) * np.array([decay, slope * normals[:, 2]])
        wave[np.abs(wave) < 1e-15] = 0  # or their products are denormal, which is slow
        traits = np.vstack([points[:, 2], normals.T, wave])
        return cls(np.ascontiguousarray(points[:, :2].T), np.ascontiguousarray(traits, single))

    def take(self, chosen: Integers) -> "Ends":
        return Ends(self.position.take(chosen, axis=1), self.traits.take(chosen, axis=1))


def wave_part(
    tables: WaveTables, points: Ends, rows: slice, sources: Ends, columns: slice, out: Single3
) -> None:
    """Fill out[:, row, :] with W, its derivative along the source's normal and that along the
    point's normal, real and imaginary parts in turn. `out` may be larger than the block."""
    reach = tables.reach
    scales = np.array(
        [tables.unit, reach.finest, tables.wavenumber, reach.draft, 1 / tables.seabed_step]
    )
    limits = rows.start, rows.stop, columns.start, columns.stop
    _block(tables.surface, tables.seabed, tables.ring, scales, *points, *sources, *limits, out)


class _Run(NamedTuple):
    """Scratch arrays (quantity, pair) for one point and a run of sources."""

    bearing: Single2  # cosine and sine, from the point to the source
    distance: Single1
    cells: Integers  # in R alone, and in the table being read
    fractions: Single2  # across and down
    stretch: Single2  # cells per metre, across and down
    fetched: Single1
    surface: Single2  # value, and derivatives in the two fractions
    seabed: Single2
    ring: Single2


@kernel
def _block(
    surface: Single3,
    seabed: Single3,
    ring: Single2,
    scales: Double1,
    point_position: Double2,
    point_traits: Single2,
    source_position: Double2,
    source_traits: Single2,
    first_row: Int,
    last_row: Int,
    first_column: Int,
    last_column: Int,
    out: Single3,
) -> None:
    unit, finest, draft = single(scales[0]), single(scales[1]), single(scales[3])
    per_metre, per_rise = scales[2] * CELLS_PER_RADIAN, single(scales[4])
    run = _Run(
        bearing=np.zeros((2, RUN), single),
        distance=np.zeros(RUN, single),
        cells=np.zeros((2, RUN), np.int32),
        fractions=np.zeros((2, RUN), single),
        stretch=np.zeros((2, RUN), single),
        fetched=np.zeros(8 * RUN, single),
        surface=np.zeros((3, RUN), single),
        seabed=np.zeros((3, RUN), single),
        ring=np.zeros((4, RUN), single),
    )
    sources = np.zeros((6, RUN), single)
    for start in range(first_column, last_column, RUN):
        count = min(RUN, last_column - start)
        xs, ys = source_position[0, start:], source_position[1, start:]
        for trait in range(6):
            for pair in range(count):
                sources[trait, pair] = source_traits[trait, start + pair]
        for row in range(first_row, last_row):
            point = point_traits[:, row]
            x, y = point_position[0, row], point_position[1, row]
            _read_ring(ring, per_metre, x, y, xs, ys, count, run)
            _read_surface(surface, unit, finest, point[Z], sources[Z], count, run)
            if len(seabed):
                _read_seabed(seabed, per_rise, point[Z] + draft, sources[Z], count, run)
            line, first = row - first_row, 2 * (start - first_column)
            _value(point, sources, count, run, out[0, line, first:])
            rates = single(per_metre), per_rise
            _slope(point, sources, rates, count, run, True, out[1, line, first:])
            _slope(point, sources, rates, count, run, False, out[2, line, first:])


@inlined
def _read_ring(
    ring: Single2,
    per_metre: float,
    x: float,
    y: float,
    xs: Double1,
    ys: Double1,
    count: int,
    run: _Run,
) -> None:
    """Also finds the distances and bearings."""
    cells, fractions = run.cells[1], run.fractions[0]
    for pair in range(count):
        dx, dy = xs[pair] - x, ys[pair] - y
        distance = math.sqrt(dx * dx + dy * dy)
        cells[pair], fractions[pair] = split(distance * per_metre, len(ring))
        inverse = single(1) / max(single(distance), single(1e-20))
        run.bearing[0, pair], run.bearing[1, pair] = single(dx) * inverse, single(dy) * inverse
        run.distance[pair] = distance
    read_complex(ring, cells, fractions, count, run.fetched, run.ring)


@inlined
def _read_surface(
    table: Single3, unit: single, finest: single, z: single, zs: Single1, count: int, run: _Run
) -> None:
    per_log, one = single(CELLS_PER_LOG), single(1)
    across, down = run.fractions[0], run.fractions[1]
    for pair in range(count):
        distance = run.distance[pair]
        depth = max(-z - zs[pair], finest - distance, single(0))
        column, across[pair] = split(per_log * log(one + distance / unit), table.shape[0])
        level, down[pair] = split(per_log * log(one + depth / unit), table.shape[1])
        run.cells[0, pair], run.cells[1, pair] = column, column * table.shape[1] + level
        run.stretch[0, pair] = per_log / (distance + unit)
        run.stretch[1, pair] = per_log / (depth + unit)
    read_bicubic(table, run.cells[1], across, down, count, run.fetched, run.surface)


@inlined
def _read_seabed(
    table: Single3, per_rise: single, height: single, zs: Single1, count: int, run: _Run
) -> None:
    """Its cells in R are those of the surface table."""
    across, down = run.fractions[0], run.fractions[1]
    for pair in range(count):
        level, down[pair] = split((height - zs[pair]) * per_rise, table.shape[1])
        run.cells[1, pair] = run.cells[0, pair] * table.shape[1] + level
    read_bicubic(table, run.cells[1], across, down, count, run.fetched, run.seabed)


@inlined
def _value(point: Single1, sources: Single2, count: int, run: _Run, out: Single1) -> None:
    decay = point[DECAY]
    for pair in range(count):
        both = decay * sources[DECAY, pair]
        out[2 * pair] = run.surface[0, pair] + run.seabed[0, pair] + both * run.ring[0, pair]
        out[2 * pair + 1] = both * run.ring[2, pair]


@inlined
def _slope(
    point: Single1,
    sources: Single2,
    rates: tuple[single, single],
    count: int,
    run: _Run,
    at_source: bool,
    out: Single1,
) -> None:
    """The derivative along the normal of one end."""
    _, nx, ny, nz, decay, decay_slope = point
    way = single(1 if at_source else -1)
    for pair in range(count):
        both = decay * sources[DECAY, pair] * rates[0]
        if at_source:
            nx, ny, nz = sources[NORMAL_X, pair], sources[NORMAL_Y, pair], sources[NORMAL_Z, pair]
            lift = decay * sources[DECAY_SLOPE, pair]
        else:
            lift = decay_slope * sources[DECAY, pair]
        outward = way * (nx * run.bearing[0, pair] + ny * run.bearing[1, pair])
        radial = (run.surface[1, pair] + run.seabed[1, pair]) * run.stretch[0, pair]
        down = run.surface[2, pair] * run.stretch[1, pair] + way * run.seabed[2, pair] * rates[1]
        real = (radial + both * run.ring[1, pair]) * outward - down * nz
        out[2 * pair] = real + lift * run.ring[0, pair]
        out[2 * pair + 1] = both * run.ring[3, pair] * outward + lift * run.ring[2, pair]
