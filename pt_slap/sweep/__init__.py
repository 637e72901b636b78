"""Many runs: scenarios by seeds, on this machine or on a Ray cluster."""
