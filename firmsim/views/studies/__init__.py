"""Plots and sentences for the case studies: other mechanisms, what-if, accounts and lies."""
