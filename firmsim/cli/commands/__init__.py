"""One module a command: the function `command` of module `name` is `firmsim name`."""
