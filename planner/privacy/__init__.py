"""What may be shown of where calls came from."""
