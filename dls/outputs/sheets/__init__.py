"""What DLS shows, described once as plain data. `dls.xlsx` puts it into a file, and the add-in into live Excel."""
