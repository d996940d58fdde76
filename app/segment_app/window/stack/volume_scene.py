"""A scene that shows one slice of a volume. It keeps the whole masks, so a step to another solves nothing."""

from dataclasses import replace

import numpy as np

import segment
from segment.files import Picture

from ..canvas.images import Pyramid, picture_image
from ..canvas.objects import OtherObjects, top_of
from ..canvas.scene import Scene
from .dims import SliceDims
from .greys import GreyRange


class VolumeScene(Scene):
    dims: SliceDims

    def __init__(self, session: segment.Session) -> None:
        assert session.volume is not None
        self.volume = session.volume
        self.greys = GreyRange.of(self.volume)
        self.whole_mask: np.ndarray | None = None
        self.voxel_count = 0
        # Undimmed, since what lies around the object is how a scan is read.
        super().__init__(session, Pyramid(picture_image(session.picture)), dimming=0)
        self.show_slice()

    @property
    def shown_picture(self) -> Picture:
        return self.greys.applied(self.dims.upright(self.session.picture.pixels))

    @property
    def is_slice_finished(self) -> bool:
        return bool(self.strokes.all())

    @property
    def look(self) -> tuple[object, ...]:
        return *super().look, self.picture

    def show_slice(self) -> None:
        """The one that the session has selected."""
        assert self.session.slice is not None
        self.dims = SliceDims(self.volume, *self.session.slice)
        self.picture = Pyramid(picture_image(self.shown_picture))
        self.show_mask(self.whole_mask, is_exact=False)
        self.show_others(self.others)

    def show_greys(self, **changes: float) -> None:
        self.greys = replace(self.greys, **changes)
        self.picture = Pyramid(picture_image(self.shown_picture))

    def show_mask(self, mask: np.ndarray | None, is_exact: bool) -> None:
        if is_exact:
            self.is_empty = mask is None
            self.voxel_count = 0 if mask is None else int(np.count_nonzero(mask))
        self.whole_mask = mask
        self.mask = None if mask is None else np.ascontiguousarray(self.dims.flat(mask))
        self.top = None if self.mask is None else top_of(self.mask, self.dims)

    def show_others(self, others: OtherObjects | None) -> None:
        self.others = None if others is None else others.on(self.dims)
