"""The formats of detection and segmentation sets: COCO and YOLO."""
