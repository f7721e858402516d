"""Estimating missing reads. Fitting uses floats and numpy, so this is imported only when it is needed."""
