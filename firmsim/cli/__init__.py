"""The `firmsim` command. Modules here import the rest of the package only when a command runs."""
