"""The compiled replay: arrays in, arrays out."""
