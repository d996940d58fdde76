"""Run a folder of pictures: plan the jobs, skip the finished ones, and share out the rest."""
