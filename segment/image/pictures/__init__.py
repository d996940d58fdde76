"""Pictures in memory: their axes, depths, ranges and colour spaces."""
