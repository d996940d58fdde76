"""The grids that a picture is solved on: resampling, pair weights and integer energies."""
