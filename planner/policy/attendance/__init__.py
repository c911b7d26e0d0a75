"""The no-response procedure of Tioga County (2018), run over a log of events."""
