"""Independent truth: nothing here shares code, or a method, with nccrb_core."""

import itertools

import mpmath as mp
import numpy as np

from nccrb_core import Scenario


def ula(sensors, reference=0.0):
    return (np.arange(sensors) - (sensors - 1) / 2 + reference)[:, None]


def random_scenario(rng, sensors=7, sources=3, modes=2, noise=0.1):
    symbols = rng.normal(size=(sources, sources + 2))
    return Scenario(
        rng.uniform(-3, 4, (sensors, modes)),
        rng.uniform(-2, 2, (sources, modes)),
        rng.uniform(-3, 3, sources),
        symbols @ symbols.T / symbols.shape[1],
        10,
        noise,
    )


def brute_force(positions, mu, phases, symbols, noise, noncircular, digits=250):
    """Variances from the Jacobian of every sample with respect to every unknown.

    A parameter's information is the squared length of its column once all the other columns
    are projected out; none left means that it is not identifiable.
    """
    with mp.workdps(digits):
        k = [[mp.mpf(float(value)) for value in row] for row in positions]
        b = [
            [mp.expj(mp.fdot(row, map(float, mu[i])) + float(phases[i])) for row in k]
            for i in range(len(mu))
        ]
        slopes = [
            [[1j * row[r] * a for row, a in zip(k, own, strict=True)] for r in range(len(k[0]))]
            for own in b
        ]
        return _variances(b, slopes, symbols, noise, noncircular, mp.mpf(10) ** -digits)


def brute_force_directions(scenario, symbols, noncircular, digits=240):
    """`brute_force` for a DirectionScenario, with derivatives by central differences."""
    unknown = {"both": [0, 1], "azimuth": [0], "elevation": [1]}[scenario.estimate]
    unknown += range(2, 2 + len(scenario.grids))
    samples = list(itertools.product(scenario.positions.tolist(), *scenario.grids))

    def response(phase, parameters, moved=0, step=0):
        az, el, *mu = (value + step * (r == moved) for r, value in enumerate(parameters))
        u = [mp.cos(el) * mp.cos(az), mp.cos(el) * mp.sin(az), mp.sin(el)]
        return np.array(
            [mp.expj(mp.pi * mp.fdot(k, u) + mp.fdot(t, mu) + phase) for k, *t in samples]
        )

    with mp.workdps(digits):
        step, b, slopes = mp.mpf(10) ** (-digits // 3), [], []
        for angles, mu, phase in zip(
            scenario.directions_deg.tolist(), scenario.mu, scenario.phases.tolist(), strict=True
        ):
            at = [*map(mp.radians, angles), *map(mp.mpf, mu)]
            b.append(response(phase, at))
            moves = [response(phase, at, r, step) - response(phase, at, r, -step) for r in unknown]
            slopes.append([move / (2 * step) for move in moves])
        noise = float(scenario.noise_power)
        return _variances(b, slopes, symbols, noise, noncircular, mp.mpf(10) ** -digits)


def brute_force_elements(scenario, symbols, noncircular, digits=150):
    """The hybrid bound and the uncalibrated error, for any pattern and tolerances.

    Every sample is differentiated by central differences, in every unknown and in each error of
    each sensor. A ridge tells what is not identifiable: its variance comes out beyond 1e40.
    """
    unknown = {"both": [0, 1], "azimuth": [0], "elevation": [1]}[scenario.estimate]
    unknown += range(2, 2 + len(scenario.grids))
    positions, (d, snapshots) = scenario.positions.tolist(), np.shape(symbols)
    samples = list(itertools.product(range(len(positions)), *scenario.grids))
    tolerances, pattern = scenario.tolerances, scenario.pattern
    deviations = [tolerances.position] * 3 + [tolerances.gain_db, tolerances.phase_deg]

    def amplitude(sensor, u):
        if pattern is None:
            return 1
        axis = np.broadcast_to(scenario.facing, (len(positions), 3))[sensor].tolist()
        cosine = mp.fdot(axis, u) / mp.norm(axis)
        if hasattr(pattern, "q"):
            return cosine**pattern.q if cosine > 1e-30 else 0
        return (1 + cosine) / 2

    def response(source, moved, step):
        """`moved` is one of the source's parameters, or one error of one sensor."""
        at = [*map(mp.radians, scenario.directions_deg[source].tolist()), *scenario.mu[source]]
        az, el, *mu = (mp.mpf(value) + step * (r == moved) for r, value in enumerate(at))
        u = [mp.cos(el) * mp.cos(az), mp.cos(el) * mp.sin(az), mp.sin(el)]
        values = []
        for m, *t in samples:
            *shift, gain, phase = (step * deviations[e] * (moved == (m, e)) for e in range(5))
            k = [x + dx for x, dx in zip(positions[m], shift, strict=True)]
            angle = mp.pi * mp.fdot(k, u) + mp.fdot(t, mu) + float(scenario.phases[source])
            turned = mp.expj(angle + mp.radians(phase))
            values.append(mp.mpf(10) ** (gain / 20) * amplitude(m, u) * turned)
        return np.array(values)

    def column(spatial, temporal):
        values = [a * complex(s) for s in temporal for a in spatial]
        return np.array([part for z in values for part in (mp.re(z), mp.im(z))])

    def slope(source, moved):
        step = mp.mpf(10) ** (-digits // 3)
        change = response(source, moved, step) - response(source, moved, -step)
        return column(change / (2 * step), symbols[source])

    def gram(left, right):
        return mp.matrix([[weight * mp.fdot(a, b) for b in right] for a in left])

    with mp.workdps(digits):
        weight, ridge = 2 / mp.mpf(float(scenario.noise_power)), mp.mpf(10) ** -60
        ordinary = [slope(i, r) for i in range(d) for r in unknown]
        wanted = range(len(ordinary))
        for i in range(d):
            b = response(i, None, mp.mpf(0))
            ordinary += [column(b, pulse) for pulse in np.eye(snapshots)]
            is_real = noncircular and not scenario.circular[i]
            waveforms = [symbols[i]] if is_real else np.eye(snapshots)
            ordinary += [column(b * 1j, waveform) for waveform in waveforms]
        moves = [(m, e) for m in range(len(positions)) for e in range(5) if deviations[e]]
        errors = [sum(slope(i, moved) for i in range(d)) for moved in moves]
        n = len(ordinary)
        fisher = gram(ordinary + errors, ordinary + errors)
        fisher += mp.diag([ridge] * n + [1] * len(errors))
        hybrid, ideal = fisher**-1, fisher[:n, :n] ** -1
        floors = [mp.norm(ideal[j, :] * fisher[:n, n:]) ** 2 if errors else 0 for j in wanted]
        both = [[hybrid[j, j] for j in wanted], [ideal[j, j] + floors[j] for j in wanted]]
    both = np.array(both, float).reshape(2, d, -1)
    return np.where(both > 1e40, np.inf, both)


def _variances(b, slopes, symbols, noise, noncircular, zero):
    d, snapshots = np.shape(symbols)

    def column(spatial, temporal):
        samples = [a * float(s) for s in temporal for a in spatial]
        return [part for z in samples for part in (mp.re(z), mp.im(z))]

    nuisance = [column(b[i], pulse) for i in range(d) for pulse in np.eye(snapshots)]
    for i in range(d):
        waveforms = [symbols[i]] if noncircular else np.eye(snapshots)
        nuisance += [column([1j * a for a in b[i]], waveform) for waveform in waveforms]
    wanted = [column(slope, symbols[i]) for i in range(d) for slope in slopes[i]]
    wanted = _project_out(nuisance, wanted, zero)
    variances = []
    for index, own in enumerate(wanted):
        (rest,) = _project_out(wanted[:index] + wanted[index + 1 :], [own], zero)
        information = mp.fdot(rest, rest)
        variances.append(float(noise / (2 * information)) if information > zero else np.inf)
    return np.reshape(variances, (d, -1))


def _project_out(directions, vectors, zero):
    remaining = directions + vectors
    for _ in directions:
        first, *remaining = remaining
        if (length := mp.fdot(first, first)) > zero:
            shares = [mp.fdot(first, other) / length for other in remaining]
            remaining = [
                [y - share * x for x, y in zip(first, other, strict=True)]
                for share, other in zip(shares, remaining, strict=True)
            ]
    return remaining


def printed_bounds(positions, mu, phases, covariance, snapshots, noise):
    """The CRB and Theorem 1 as printed, sharing their Gram matrices; ordered mode by mode."""
    d, modes = mu.shape
    b = np.exp(1j * (positions @ mu.T + phases))
    slopes = np.hstack([1j * positions[:, [r]] * b for r in range(modes)])
    bb, db, dd = b.conj().T @ b, slopes.conj().T @ b, slopes.conj().T @ slopes
    g0, h0, g1, h1, g2 = bb.real, bb.imag, db.real, db.imag, dd.real
    square = np.tile(covariance, (modes, modes))
    tall, wide, inv = square[:, :d], square[:d], np.linalg.inv
    arbitrary = (dd - db @ inv(bb) @ db.conj().T).real * square
    g0_inv = inv(g0)
    hgh, hgg = h0.T @ g0_inv @ h0, h0.T @ g0_inv @ g1.T
    schur = inv((g0 - hgh) * covariance)
    lead = (h1 * tall) @ inv(g0 * covariance)
    noncircular = (
        (g2 - g1 @ g0_inv @ g1.T) * square
        + ((g1 @ g0_inv @ h0) * tall) @ schur @ ((h1.T - hgg) * wide)
        + lead @ (hgg * wide)
        + lead @ (hgh * covariance) @ schur @ (hgg * wide)
        - (h1 * tall) @ schur @ (h1.T * wide)
    )
    scale = noise / (2 * snapshots)
    return scale * inv(arbitrary), scale * inv(noncircular)


def gaussian_fisher(positions, mu, phases, covariance, snapshots, noise, noncircular):
    """Stochastic variances by the Slepian-Bangs formula, differentiating the covariance of
    [Re x; Im x] with respect to μ, the symbols' covariance and σ²."""
    b = np.exp(1j * (positions @ mu.T + phases))
    derivatives = 1j * positions[:, None, :] * b[:, :, None]
    return slepian_bangs(b, derivatives, covariance, snapshots, noise, noncircular)


def slepian_bangs(b, derivatives, covariance, snapshots, noise, noncircular):
    """`gaussian_fisher` for any steering matrix (M, d) and its derivatives (M, d, R)."""
    _, d, modes = derivatives.shape

    def real(matrix):
        return np.block([[matrix.real, -matrix.imag], [matrix.imag, matrix.real]])

    signals = np.kron(np.diag([1, 0]) if noncircular else np.eye(2) / 2, covariance)
    columns, slopes = real(b), []
    for i, r in np.ndindex(d, modes):
        slopes.append(real(derivatives[:, :, r] * np.eye(d)[i]) @ signals @ columns.T)
    for i, j in itertools.product(range(2 * d), repeat=2):
        unit = np.outer(np.eye(2 * d)[i], np.eye(2 * d)[j])
        if not noncircular:
            unit = unit + real(1j * np.eye(d)) @ unit @ real(1j * np.eye(d)).T
        slopes.append(columns @ unit @ columns.T)
    slopes.append(np.eye(len(columns)))
    inverse = np.linalg.inv(columns @ signals @ columns.T + noise / 2 * np.eye(len(columns)))
    whitened = [inverse @ (slope + slope.T) for slope in slopes]
    fisher = snapshots / 2 * np.einsum("aij,bji->ab", whitened, whitened)
    return np.diag(np.linalg.pinv(fisher, 1e-12, hermitian=True))[: d * modes].reshape(d, modes)
