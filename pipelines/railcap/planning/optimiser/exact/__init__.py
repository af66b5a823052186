"""What CP-SAT does for the optimiser: first timetables, repairs, proofs and explanations."""
