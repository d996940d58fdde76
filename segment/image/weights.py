"""How much each cue counts, in nats. `benchmarks/fit_cues.py` derives the tables."""

SCRIBBLES = [
    {
        "colour": 0.55,
        "background colour": -0.53,
        "crossings": 0.54,
        "edges": 0.64,
        "contours": 0.49,
        "hues": 0.81,
        "distance": -1.37,
        "bias": 0.27,
    },
    {
        "before": 0.26,
        "colour": 0.25,
        "background colour": -0.38,
        "detour": -0.54,
        "crossings": 0.18,
        "beyond": -0.52,
        "strokes": 0.53,
        "bias": -0.53,
    },
    {
        "before": 0.58,
        "colour": 0.09,
        "background colour": -0.25,
        "detour": -0.22,
        "crossings": 0.12,
        "beyond": -0.37,
        "strokes": 0.37,
        "bias": -0.27,
    },
]
BOX = [
    {
        "colour": 1.33,
        "inside colour": 0.89,
        "crossings": 1.04,
        "edges": 1.11,
        "thickness": -0.79,
        "strokes": 0.53,
        "bias": -0.48,
    },
    {
        "before": 0.46,
        "colour": 0.26,
        "background colour": -0.05,
        "detour": -0.22,
        "core detour": -0.35,
        "crossings": 0.43,
        "gaps": 0.4,
        "depth": 0.2,
        "speck": 0.32,
        "strokes": 0.1,
        "bias": -1.02,
    },
    {
        "before": 0.66,
        "colour": 0.12,
        "background colour": -0.04,
        "detour": -0.21,
        "core detour": -0.09,
        "crossings": 0.25,
        "gaps": 0.39,
        "depth": 0.26,
        "speck": 0.04,
        "strokes": 0.12,
        "bias": -0.73,
    },
]
PRIOR = [
    {
        "prior": 0.18,
        "broad prior": 0.18,
        "colour": 0.88,
        "crossings": 0.44,
        "edges": 0.94,
        "strokes": 0.42,
        "bias": -0.77,
    }
]
