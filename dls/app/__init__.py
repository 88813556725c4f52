"""The one path that every front end takes: request, reading, plan, report. It knows no paths and no terminal."""
