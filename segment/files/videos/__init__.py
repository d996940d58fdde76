"""Videos and folders of frames. OpenCV's FFmpeg decodes and encodes them."""
