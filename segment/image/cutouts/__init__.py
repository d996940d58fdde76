"""From a mask to what is seen: soft edges, matting, cut-outs and overlays."""
