"""Results in; charts, HoloViews plots and HTML out."""
