"""The road graph, drive times, isochrones, calibration and geocoding."""
