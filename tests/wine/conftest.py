# These need the add-in installed, and change the registry. test_chain.py names them, inside its own Wine prefix.
collect_ignore = ["on_windows"]
