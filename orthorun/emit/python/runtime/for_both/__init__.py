"""Run-time code in plain Python, for either back end."""
