"""Best-arm identification under heavy tails."""
