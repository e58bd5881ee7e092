"""What a visitor has chosen and found. Nothing here needs a browser."""
