"""Evidence from colour: histograms, and the geodesic cues that the full model builds on them."""
