"""Narration, plots and reports. They read a Record, and hold no economics of their own."""
