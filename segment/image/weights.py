"""How much each cue counts, in nats. `benchmarks/fit_cues.py` derives the tables."""

SCRIBBLES = [
    {
        "colour": 0.56,
        "background colour": -0.41,
        "crossings": 0.7,
        "edges": 0.82,
        "contours": 0.44,
        "hues": 0.71,
        "distance": -1.22,
        "bias": 0.16,
    },
    {
        "before": 0.27,
        "colour": 0.23,
        "background colour": -0.12,
        "detour": -0.56,
        "crossings": 0.43,
        "beyond": -0.26,
        "strokes": 0.53,
        "bias": -0.84,
    },
    {
        "before": 0.59,
        "colour": 0.06,
        "background colour": -0.17,
        "detour": -0.27,
        "crossings": 0.18,
        "beyond": -0.23,
        "strokes": 0.38,
        "bias": -0.51,
    },
]
BOX = [
    {
        "colour": 1.77,
        "inside colour": 0.72,
        "crossings": 0.61,
        "edges": 1.25,
        "thickness": -1.06,
        "strokes": 0.47,
        "bias": -0.84,
    },
    {
        "before": 0.34,
        "colour": 0.29,
        "detour": -0.42,
        "core detour": -0.26,
        "crossings": 0.57,
        "gaps": 0.4,
        "depth": 0.14,
        "speck": 0.26,
        "strokes": 0.06,
        "bias": -1.39,
    },
    {
        "before": 0.64,
        "colour": 0.13,
        "detour": -0.13,
        "core detour": -0.27,
        "crossings": 0.35,
        "gaps": 0.41,
        "depth": 0.16,
        "speck": 0.12,
        "strokes": 0.04,
        "bias": -0.77,
    },
]
PRIOR = [
    {
        "prior": 0.12,
        "broad prior": 0.12,
        "colour": 0.83,
        "crossings": 0.47,
        "edges": 0.99,
        "strokes": 0.46,
        "bias": -0.88,
    }
]
