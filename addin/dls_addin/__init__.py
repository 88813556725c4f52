"""The Excel add-in: its macros, and the commands that build and install it. Nothing here is public but `dls-addin`."""
