"""What each lesson says. nccrb_core/state/lessons.py has its slider and scenario."""

from typing import NamedTuple


class Text(NamedTuple):
    title: str
    story: str
    formula: str  # TeX
    spoken: str  # the formula for a screen reader
    task: str


INSIGHTS = {
    "signals": Text(
        "What is a non-circular signal?",
        "A receiver records complex numbers. Most signals fill the complex plane, but BPSK and "
        "PAM send real symbols, which arrive turned by a fixed phase φ: they keep to one line. "
        "Such a signal is strictly non-circular. The Cramér-Rao bound (CRB) is the least error "
        "with which an unbiased method can find a source’s direction. The NC CRB is that error "
        "for a method that knows about the lines, and it can be far smaller.",
        r"s(t) = e^{j\varphi}\, s_0(t), \quad s_0(t) \in \mathbb{R}",
        "s equals e to the j phi times a real s zero",
        "Turn the second signal until both share a line. Nothing in this picture then tells them "
        "apart.",
    ),
    "no_gain": Text(
        "Three cases with no gain",
        "The NC gain is the CRB divided by the NC CRB. It comes from telling signals apart by "
        "their lines, so it is exactly 1 when there is nothing to tell apart: with a single "
        "source, with coherent sources (ρ = ±1, one and the same signal), or with equal phases "
        "(one line).",
        r"\eta = \frac{\text{tr}\,\mathbf{C}}{\text{tr}\,\mathbf{C}_\text{nc}} \ge 1",
        "The gain is the trace of C over the trace of C nc, at least 1",
        "The curve always ends at 1. Bring Δφ to 0, and all of it falls to 1.",
    ),
    "decoupling": Text(
        "A quarter turn decouples two sources",
        "Two uncorrelated signals on perpendicular lines do not disturb each other: one is the "
        "real part, and the other the imaginary part. Each is located as if it were alone, "
        "however close they come. The CRB knows nothing of this, and grows as the separation Δμ "
        "shrinks.",
        r"\text{tr}\,\mathbf{C}_\text{nc} = \sum_i \frac{6\,\sigma^2}{N\, P_i\; M (M^2 - 1)}",
        "The NC bound is the sum of both single-source bounds",
        "Move Δφ away from π/2, and see the NC CRB leave the floor.",
    ),
    "groups": Text(
        "…and two groups of sources",
        "Here are two pairs of sources. Within a pair the phases are equal and ρ = 0.5; between "
        "the pairs nothing is correlated. A quarter turn between them splits the problem in two, "
        "even though the pairs interleave. This takes a centro-symmetric array, with the phases "
        "measured at its centroid.",
        r"\mathbf{C}_\text{nc} = "
        r"\begin{bmatrix} \mathbf{C}_1 & 0 \\ 0 & \mathbf{C}_2 \end{bmatrix}",
        "The NC bound is block diagonal, with one block for each group",
        "Push the groups into each other. At 90° the NC CRB does not move.",
    ),
    "limit": Text(
        "A finite limit for close sources",
        "As two sources approach, the CRB grows without end: its RMSE as 1/Δμ. The NC CRB levels "
        "off, as long as the sources are neither coherent nor in phase. This is a limit only: at "
        "Δμ = 0 exactly, the two cannot be identified.",
        r"\lim_{\Delta\mu \to 0} \; \text{tr}\,\mathbf{C}_\text{nc} = "
        r"\frac{\text{tr}\,\mathbf{C}_\text{alone}}{(1 - \rho^2) \sin^2 \Delta\mathit{\phi}}",
        "The limit is the bound of lone sources over one minus rho squared and sine squared",
        "Raise ρ. The level rises, and at ρ = 1 it is gone.",
    ),
    "reference": Text(
        "Gain from the phase reference alone",
        "These sources have equal phases, Δφ = 0, at a reference point δ half wavelengths from "
        "the array’s centroid. They come from different directions, so their phases drift apart "
        "on the way to the centroid, where it counts. The line marks the first sensor.",
        r"\Delta\mathit{\phi} = \Delta\varphi + \delta\, \Delta\mu",
        "The effective phase is delta phi plus delta times delta mu",
        "Widen Δμ. The phases drift faster, and the gain repeats every π/Δμ.",
    ),
    "coherent": Text(
        "A quarter turn decorrelates coherent sources",
        "An echo is coherent with its source. That leaves no NC gain, and in phase it costs a "
        "great deal of accuracy. But the CRB feels the correlation only through ρ cos Δϕ: a "
        "quarter turn apart, coherent sources are as easy as uncorrelated arbitrary ones.",
        r"\mathbf{C}(\rho, \Delta\mathit{\phi}) = \mathbf{C}(\rho \cos \Delta\mathit{\phi}, 0)",
        "The CRB depends on rho and the phase only through rho times its cosine",
        "Change Δμ. The curves always meet at ±π/2.",
    ),
    "capacity": Text(
        "Twice as many sources",
        "M sensors give M complex numbers a snapshot, or 2M real ones. An arbitrary source uses "
        "up two of them and a real one only one, so the same array resolves twice as many "
        "non-circular sources: more than it has sensors.",
        r"d \le M - 1 \quad \longrightarrow \quad d \le 2\,(M - 1)",
        "At most M minus 1 sources become twice as many",
        "Add a sensor. The CRB lasts for one more source, and the NC CRB for two.",
    ),
}

EXPERIMENTS = {
    "snr_experiment": Text(
        "Estimators against SNR",
        "Three correlated sources, with phases 0°, 45° and 90°, fall on a 4×3 array for N = 20 "
        "snapshots. Each point is 1,000 trials, run now. The NC versions of ESPRIT beat the CRB, "
        "and stay just above the NC CRB. The stochastic NC CRB allows for any non-circular "
        "Gaussian signal, so here it is no better than the CRB. The paper "
        "gives no coordinates for its array, so this "
        "is the uniform grid.",
        r"\text{RMSE}^2 = \mathbb{E}\, \sum_{i, r} "
        r"\left(\widehat{\mu}_i^{(r)} - \mu_i^{(r)}\right)^2",
        "The squared RMSE is the expected squared error over all sources and modes",
        "Lower ρ. Standard ESPRIT, which suffers most from correlation, catches up with Unitary.",
    ),
    "sensors_experiment": Text(
        "Closed forms against M",
        "Theorems 3 and 4 are series for two close sources. Here they stand beside the exact "
        "bounds, both averaged over 1,000 draws of N = 10 symbols, with ρ = 0.8, Δφ = π/3 at the "
        "first sensor, powers 1.5 and 0.5, and σ² = 0.032. They are drawn up to M·Δμ = 3.",
        r"\text{tr}\,\mathbf{C} \,\sim\, \frac{1}{M^5 \Delta\mu^2}, \quad "
        r"\text{tr}\,\mathbf{C}_\text{nc} \,\sim\, \frac{1}{M^3}",
        "The CRB falls as M to the fifth, and the NC CRB as M cubed",
        "Widen Δμ. The two bounds meet at fewer sensors, and the series give out sooner.",
    ),
    "gain_experiment": Text(
        "Gain against separation",
        "Two uncorrelated sources a quarter turn apart are the best case: halving their "
        "separation quadruples the gain. NC Standard ESPRIT gains almost as much over Standard "
        "ESPRIT, by the first-order errors of both. The paper has M = 15.",
        r"\eta \approx \frac{60}{\Delta\mu^2\, (M^2 - 4)}",
        "The gain is about 60 over delta mu squared times M squared minus 4",
        "Take sensors away. The smaller the array, the more non-circularity is worth.",
    ),
    "table": Text(
        "Table I: sources on four sensors",
        "Uncorrelated sources fall on four sensors, at 10 dB and N = 20. The printed values come "
        "from random symbols and phases, so ours are medians of 200 draws, with bars from 5 to 95 "
        "%. The sources are the first d of eight equally spaced points on [−2, 2]. That spacing "
        "is inferred: spread over all of [−2, 2], they do not give the printed values.",
        r"\text{RMSE} = \sqrt{\text{tr}\,\mathbf{C}}",
        "The RMSE is the root of the trace of C",
        "Draw again. The medians wander a little, and the pattern of ∞ never does.",
    ),
}

LIMITS = {
    "threshold": Text(
        "The threshold at low SNR",
        "A Cramér-Rao bound looks only at the top of the likelihood’s main peak. Maximum "
        "likelihood reaches it at high SNR. Below a threshold, noise now and then lifts another "
        "peak higher. Those few outliers rule the RMSE, and the bound no longer says what can be "
        "achieved.",
        r"\widehat{\mu} = \arg\min_{\mu, \mathbf{S}} "
        r"\lVert \mathbf{X} - \mathbf{A}(\mu)\, \mathbf{S} \rVert^2",
        "The estimate minimises the squared distance between the data and the model",
        "Take more snapshots, and the threshold moves left. Point at the plot for the share of "
        "outliers.",
    ),
}

CHAPTERS = {
    "Insights": INSIGHTS,
    "The paper’s experiments": EXPERIMENTS,
    "Where bounds fail": LIMITS,
}
