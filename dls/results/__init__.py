"""A plan with its figures, reasons and advice, as data. Putting them into words is the job of `outputs`."""
