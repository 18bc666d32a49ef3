"""`./run bench --against REVISION`, which measures another commit and this checkout in turns."""
