"""What users ask for. Each task joins the image package to the solver."""
