"""What every layer uses: the clock, errors, exact numbers, extras and processes."""
