"""Makes the network that finds writing on a scan. See docs/denoising.md."""
