"""How much each cue counts, in nats. `benchmarks/fit_cues.py` derives the tables."""

SCRIBBLES = [
    {
        "colour": 0.59,
        "background colour": -0.39,
        "crossings": 0.69,
        "edges": 0.7,
        "contours": 0.39,
        "hues": 0.8,
        "distance": -1.2,
        "bias": 0.18,
    },
    {
        "before": 0.28,
        "colour": 0.24,
        "background colour": -0.11,
        "detour": -0.57,
        "crossings": 0.41,
        "beyond": -0.26,
        "strokes": 0.5,
        "bias": -0.82,
    },
    {
        "before": 0.58,
        "colour": 0.06,
        "background colour": -0.17,
        "detour": -0.26,
        "crossings": 0.18,
        "beyond": -0.25,
        "strokes": 0.38,
        "bias": -0.49,
    },
]
BOX = [
    {
        "colour": 1.77,
        "inside colour": 0.74,
        "crossings": 0.59,
        "edges": 1.27,
        "thickness": -1.05,
        "strokes": 0.3,
        "bias": -0.88,
    },
    {
        "before": 0.33,
        "colour": 0.3,
        "detour": -0.45,
        "core detour": -0.23,
        "crossings": 0.59,
        "gaps": 0.42,
        "depth": 0.12,
        "speck": 0.11,
        "strokes": 0.06,
        "bias": -1.43,
    },
    {
        "before": 0.65,
        "colour": 0.11,
        "detour": -0.15,
        "core detour": -0.22,
        "crossings": 0.37,
        "gaps": 0.45,
        "depth": 0.15,
        "speck": 0.1,
        "strokes": 0.06,
        "bias": -0.81,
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
