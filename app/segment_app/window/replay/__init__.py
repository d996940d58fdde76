"""The replay of a solve: its frames, its panel and its plot."""
