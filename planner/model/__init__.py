"""The records, shifts and plan that every layer shares."""
