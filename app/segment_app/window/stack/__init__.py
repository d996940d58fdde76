"""Stacks: volumes and videos, which are shown one slice at a time."""
