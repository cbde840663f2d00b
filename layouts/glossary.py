"""The terms that the pages explain when they are pointed at or tapped.

Each key is a regular expression for assets/js/terms.js. It ignores case, and where two match at
the same place, the earlier one wins.
"""

_ESPRIT = (
    "ESPRIT finds directions without a search, from the phase shift between two shifted copies "
    "of the array. It needs equally spaced sensors."
)
_NC_FORM = " Its NC version also uses that each signal keeps to a line."

TERMS = {
    r"stochastic (NC )?(CRB|bounds)": "A bound that takes the symbols to be random and Gaussian. "
    "The ordinary, deterministic bounds take them as fixed but unknown numbers.",
    r"NC CRB": "The non-circular Cramér-Rao bound: the least RMSE of an unbiased method that knows "
    "that the signals keep to lines in the complex plane.",
    r"NC gain": "The CRB divided by the NC CRB, both as squared errors. At a gain of 100, using "
    "non-circularity can make the RMSE 10 times smaller.",
    r"Cramér-Rao bound \(CRB\)|CRB": "The Cramér-Rao bound: the least RMSE that any unbiased "
    "method can reach, if it assumes nothing about the symbols.",
    r"RMSE": "The root-mean-square error: square the error of each trial, take the mean, and then "
    "the root. With several sources, their squared errors are added.",
    r"unbiased": "A method is unbiased if its estimates are right on average: over many trials, "
    "they scatter around the true direction and not around another one.",
    r"(NC )?Unitary ESPRIT": f"{_ESPRIT} The Unitary form also averages the data with their "
    "mirror image, which helps with correlated sources and allows real arithmetic." + _NC_FORM,
    r"(NC )?(Standard )?ESPRIT": _ESPRIT + _NC_FORM,
    r"(NC )?MUSIC": "MUSIC scans all directions for those that are at right angles to the part of "
    "the data which holds only noise. It works on any array." + _NC_FORM,
    r"(NC )?maximum likelihood": "The method that searches for the directions which fit the data "
    "best. It is slow, but at high SNR it comes close to the bound." + _NC_FORM,
    r"each (source|group) alone": "The bound that would hold if the others were switched off. No "
    "method can do better than this while they are on.",
    r"closed forms?": "A short formula from the paper that approximates a bound or the gain. It "
    "holds only for two close sources, and is drawn only there.",
    r"(NC )?predicted": "The error that maximum likelihood is expected to have, with its outliers. "
    "It is calculated, and not simulated.",
    r"(bound|uncalibrated error) of the drawn symbols": "A simulation draws new symbols for each "
    "trial. This is the value for those very symbols, so it is the fair one to compare with.",
    r"uncalibrated( NC)?": "A method that takes the array to be exactly as drawn, although its "
    "sensors are a little off in position, gain or phase.",
    r"(strictly )?non-circular(ity)?": "A non-circular signal sends real symbols, as BPSK does. In "
    "the complex plane they lie on one line, which the phase of the signal turns.",
    r"circular": "A circular signal favours no direction in the complex plane. QPSK and noise are "
    "circular.",
    r"BPSK": "Binary phase-shift keying: a signal whose symbols are +1 and −1.",
    r"4-PAM": "Pulse-amplitude modulation with four levels: the symbols are −3, −1, 1 and 3.",
    r"SNR|signal-to-noise ratio": "The signal-to-noise ratio: a source’s power divided by the "
    "noise power, at one sensor and in one snapshot. Every 10 dB is a factor of 10.",
    r"snapshots?": "One sample from all sensors at the same moment. N is their number.",
    r"phasors?": "A complex number drawn as an arrow. Its length is the wave’s amplitude, and its "
    "angle is the wave’s phase.",
    r"wavefronts?": "A line along which the wave has the same phase, such as a crest. Far from the "
    "source, wavefronts are straight.",
    r"effective phase": "The angle γ between the two signals’ lines, measured at the array’s "
    "centroid. The bounds depend on the phases only through γ = Δφ + δ·Δμ.",
    r"phase separation": "The angle Δφ between the two signals’ lines in the complex plane, "
    "measured at the phase reference.",
    r"(source )?separation": "How far apart two sources are. Δμ is the difference of their phase "
    "steps μ = π sin θ, where θ is the angle from straight ahead of the array.",
    r"phase reference": "The point at which the sources’ phases are given. δ is its distance from "
    "the centroid, in half wavelengths.",
    r"centroid": "The mean of the sensors’ positions: the middle of the array.",
    r"coherent": "Two sources are coherent if they send one and the same signal, as a transmitter "
    "and its echo do. Their correlation ρ is then +1 or −1.",
    r"(un)?correlat(ion|ed)": "The correlation ρ says how alike two sources’ symbols are. It is 0 "
    "for unrelated symbols, and +1 or −1 if they are the same up to their sign.",
    r"beamwidths?": "The width of the array’s main lobe. Sources that are closer than this are "
    "hard to tell apart. For M sensors on a line, it is about 2π/M in μ.",
    r"(highest )?sidelobes?": "A wrong direction that looks somewhat like the true one to the "
    "array. The nearer its level is to 0 dB, the more easily noise makes it win.",
    r"(NC )?threshold": "The SNR below which outliers make the error of maximum likelihood more "
    "than twice its bound.",
    r"outliers?": "A trial whose estimate is far off, because a wrong direction fitted the noisy "
    "data best.",
    r"projected out": "To project a source out is to subtract from the data whatever that source "
    "could explain. What is left cannot have come from it.",
    r"interferer": "A source that disturbs the others, but whose own direction is of no interest. "
    "Totals and targets leave its error out.",
}
