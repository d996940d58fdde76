"""A scene that shows one frame of a video. Its session is that frame's, and changes with it."""

import segment

from ..canvas.images import Pyramid, picture_image
from ..canvas.scene import Scene


class VideoScene(Scene):
    def __init__(self, work: segment.VideoSession) -> None:
        self._work = work
        super().__init__(work.session, Pyramid(picture_image(work.session.picture)))

    @property
    def work(self) -> segment.VideoSession:
        return self._work

    @property
    def is_video(self) -> bool:
        return True

    @property
    def look(self) -> tuple[object, ...]:
        return *super().look, self.picture

    def catch_up(self) -> None:
        """With the frame that the work has selected. Its mask shows at once, without a blink."""
        if self.session is self._work.session:
            return
        self.session = session = self._work.session
        self.picture = Pyramid(picture_image(session.picture))
        self.layer = None
        self.has_unsure = bool(session.unsure.any())
        mask = list(session.known_masks())[session.selected]
        self.show_mask(mask if mask is not None and mask.any() else None, is_exact=True)
