"""Program families, sweeps, landscapes and plots."""
