"""Figures of a solve. Orange is the object (label 1) and blue the background (label 0) in all of them.

Each `draw_` function draws on the matplotlib Axes that it is given. Nothing here imports pyplot.
"""

from .animation import save_animation
from .bound import draw_lower_bound
from .flow import draw_flow
from .graph import draw_factor_graph
from .maps import draw_beliefs, draw_picture

__all__ = [
    "draw_beliefs",
    "draw_factor_graph",
    "draw_flow",
    "draw_lower_bound",
    "draw_picture",
    "save_animation",
]
